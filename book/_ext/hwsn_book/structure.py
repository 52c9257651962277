"""Conventions that let one notebook read well in JupyterLab and in the book."""

import re
from copy import deepcopy
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms import SphinxTransform
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging
from sphinx.util.nodes import make_refnode
from sphinx_exercise.nodes import solution_node

logger = logging.getLogger(__name__)

_REPEATED_IDS = ("proof", "proof-content", "exercise-content", "solution-content")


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


class LinkToEquations(SphinxPostTransform):
    """Keep the words of ``[words](#eq-label)``, which Sphinx would swap for a number."""

    default_priority = 5  # before MyST resolves its links

    def run(self, **kwargs: Any) -> None:
        equations = self.env.domaindata["math"]["objects"]
        for link in list(self.document.findall(addnodes.pending_xref)):
            label = link["reftarget"]
            if link["reftype"] == "myst" and link["refexplicit"] and label in equations:
                page, anchor = equations[label][0], nodes.make_id(f"equation-{label}")
                link.replace_self(
                    make_refnode(
                        self.app.builder, link["refdoc"], page, anchor, link[0]
                    )
                )


class TidyBoxes(SphinxTransform):
    """Let plain links reach theorem boxes, and stop unlabelled boxes from clashing."""

    default_priority = 20

    def apply(self, **kwargs: Any) -> None:
        labels = self.env.domaindata["std"]["anonlabels"]
        boxes = getattr(self.env, "proof_list", {})
        for label, box in list(boxes.items()):
            if re.fullmatch(rf"{box['realtype']}-\d+", label):
                # sphinx-proof made this one up, and will again on another page.
                del boxes[label]
            else:
                labels[label] = box["docname"], label
        for serial, node in enumerate(self.document.findall(nodes.Element)):
            if node["ids"] and node["ids"][0] in _REPEATED_IDS:
                node["ids"][0] += f"-{serial}"


class NameImportFolds(SphinxTransform):
    """Say what the fold at the top of a chapter holds, as no output follows it."""

    default_priority = 20

    def apply(self, **kwargs: Any) -> None:
        for cell in self.document.findall(nodes.container):
            if "tag_imports" in cell["classes"]:
                cell["prompt_show"] = "Show the imports"
                cell["prompt_hide"] = "Hide the imports"


def _fold_boxes(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    """Fold with ``<details>``, which needs no script and which find-in-page can open."""
    if app.builder.format != "html":
        return
    for box in list(doctree.findall(nodes.Element)):
        if not (isinstance(box, nodes.Admonition) and "dropdown" in box["classes"]):
            continue
        title, *content = box.children
        if "choice" in box["classes"] and content[0].astext().startswith("Yes."):
            box["classes"].append("correct")
        start, middle, end = (
            nodes.raw(text=tags, format="html")
            for tags in ("<details><summary>", "</summary>", "</details>")
        )
        box[:] = [start, title, middle, *content, end]


def _restore_numbers(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Sphinx writes a page again if its numbers are not those that it gave last time."""
    env.toc_fignumbers = env.domaindata["std"].get("running_numbers", {})
    return []


def _count_by_page(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Count from 1 on each page that has no number, as the PDF does."""
    env.domaindata["std"]["running_numbers"] = deepcopy(env.toc_fignumbers)
    for kinds in env.toc_fignumbers.values():
        for numbers in kinds.values():
            for serial, (anchor, number) in enumerate(numbers.items(), 1):
                numbers[anchor] = (*number[:-1], serial)
    return []


def setup(app: Sphinx) -> None:
    # Sphinx numbers the figures, equations and boxes between these two.
    app.connect("env-get-updated", _restore_numbers, priority=400)
    app.connect("env-get-updated", _count_by_page, priority=600)
    app.add_transform(NameImportFolds)
    app.connect("doctree-resolved", _fold_boxes, priority=950)
    app.add_transform(FoldSolutionCells)
    app.add_transform(LinkToLabels)
    app.add_transform(TidyBoxes)
    app.add_post_transform(LinkToEquations)
