"""Adjust the theme's pages."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx


def _drop_thebe(
    app: Sphinx,
    page: str,
    template: str,
    context: dict[str, Any],
    doctree: nodes.document | None,
) -> None:
    """Jupyter Book always loads Thebe, which is unused and raises a console error."""
    for key in ("script_files", "css_files"):
        context[key][:] = [
            asset
            for asset in context[key]
            if "thebe" not in f"{asset.filename} {asset.attributes}".lower()
        ]


def _bind_punctuation(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Stop the comma after a formula from wrapping to a line of its own."""
    if app.builder.format != "html":
        return
    for formula in list(doctree.findall(nodes.math)):
        text = formula.next_node(descend=False, siblings=True)
        if isinstance(text, nodes.Text) and (mark := re.match(r"[,.;:?!)]+", text)):
            parent, group = formula.parent, nodes.inline(classes=["hwsn-unbroken"])
            position = parent.index(formula)
            parent[position : position + 2] = [group, nodes.Text(text[mark.end() :])]
            group += [formula, nodes.Text(mark[0])]


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("doctree-resolved", _bind_punctuation)
