"""A lab as it was handed out, against which a student's notebook is recognised and mended."""

from difflib import get_close_matches

from nbformat import NotebookNode
from nbgrader.utils import is_solution

from tools.teaching.marking import ours
from tools.teaching.marking.cells import Cell
from tools.teaching.marking.definitions import mentions_definition


class Template:
    """The students' version of a lab.

    `slots` are the cells that nbgrader knows, by label: the tests, and the answers to `tasks` in
    code and `questions` in words. `known` are the digests of the passages that no student wrote.
    """

    def __init__(self, notebook: NotebookNode) -> None:
        self.notebook = notebook
        self.slots = {_label(cell): cell for cell in notebook.cells if _label(cell)}
        answers = {label: cell for label, cell in self.slots.items() if is_solution(cell)}
        self.tasks = [label for label, cell in answers.items() if cell.cell_type == "code"]
        self.questions = [label for label in answers if label not in self.tasks]
        self._given = [cell for cell in notebook.cells if not _label(cell)]
        code = [cell.source for cell in self._given if cell.cell_type == "code"] or [""]
        self.setup, self.ending = code[0], code[-1]
        cells = [Cell(cell.cell_type, cell.source) for cell in notebook.cells]
        # A line of a task or a test may have been made a comment, or its cell prose.
        lines = [Cell("raw", line) for c in self.slots.values() for line in c.source.split("\n")]
        self.known = ours.in_the_book().union(ours.passages(cells + lines))

    def recognises(self, cells: list[Cell]) -> bool:
        """Tell whether these cells are a copy of this lab, whatever their file is called."""
        return any(
            cell.kind == "code" and (cell.label == task or mentions_definition(cell.source, task))
            for cell in cells
            for task in self.tasks
        )

    def label_of(self, cell: Cell) -> str:
        """Return the slot that a student's cell came from, by its metadata or else its id."""
        if cell.label in self.slots:
            return cell.label
        return next((label for label, slot in self.slots.items() if slot.get("id") == cell.id), "")

    def has(self, cell: Cell) -> bool:
        """Tell whether this is one of the lab's unmarked cells, give or take an edit."""
        is_prose = cell.kind != "code" and len(ours.words(cell.source)) > 3
        starts = [given.source[:150] for given in self._given]
        return (
            any(given.get("id") == cell.id for given in self._given)
            or (is_prose and not ours.holds_words(cell, self.known))  # as an old release had it
            or bool(get_close_matches(cell.source[:150], starts, 1, 0.7))
        )

    def wording(self, question: str) -> str:
        """Return the paragraph that asks a question."""
        position = self.notebook.cells.index(self.slots[question])
        return self.notebook.cells[position - 1].source.strip().split("\n\n")[-1]


def _label(cell: NotebookNode) -> str:
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")
