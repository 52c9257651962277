"""Conventions that let one notebook read well in JupyterLab and in the book."""

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform
from sphinx.util import logging
from sphinx_exercise.nodes import solution_node

logger = logging.getLogger(__name__)


class FoldSolutionCells(SphinxTransform):
    """Move each cell tagged ``solution`` into the solution box before it."""

    default_priority = 20

    def apply(self, **kwargs: Any) -> None:
        for cell in list(self.document.findall(nodes.container)):
            if "tag_solution" not in cell["classes"]:
                continue
            box = cell.previous_sibling()
            if isinstance(box, solution_node):
                cell.parent.remove(cell)
                box.children[-1].append(cell)
            else:
                logger.warning(
                    "a cell tagged 'solution' must come straight after a {solution} box",
                    location=cell,
                )


class LinkToLabels(SphinxTransform):
    """Read ``[text](page.ipynb#label)`` as a link to the label.

    JupyterLab opens the page; MyST alone would look for a heading of that name.
    """

    default_priority = 20

    def apply(self, **kwargs: Any) -> None:
        for link in self.document.findall(addnodes.pending_xref):
            if link["reftype"] == "myst" and link.get("reftargetid"):
                link["reftarget"] = link["reftargetid"].lower()
                link["refdomain"] = None


def setup(app: Sphinx) -> None:
    app.add_transform(FoldSolutionCells)
    app.add_transform(LinkToLabels)
