"""Adjust the theme's pages."""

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


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", _drop_thebe, priority=900)
