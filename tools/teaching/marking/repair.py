"""Mend a copy of a student's notebook, so that nbgrader finds each answer and each test once.

The student's cells stay as they are and where they are. The repairs label cells, put the tests
back, and copy a definition to where its test needs it. None of them writes any part of an answer.
"""

import copy
import itertools
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import nbformat

from tools.teaching.marking import ours, words
from tools.teaching.marking.cells import Cell, digest
from tools.teaching.marking.definitions import Definition, definitions, mentions_definition
from tools.teaching.marking.template import Template

_COPIED = "# Copied here by the marking, from elsewhere in this notebook."


@dataclass
class Repaired:
    """A notebook that nbgrader can mark, and what the mending found."""

    notebook: nbformat.NotebookNode = field(default_factory=nbformat.v4.new_notebook)
    attempted: list[str] = field(default_factory=list)  # the tasks that hold some work
    answered: list[str] = field(default_factory=list)  # the questions that do
    notes: list[str] = field(default_factory=list)  # what was mended
    doubts: list[str] = field(default_factory=list)  # what the instructor should look at
    rewritten: list[str] = field(default_factory=list)  # the tasks with several versions
    elsewhere: dict[str, str] = field(default_factory=dict)  # where an empty answer may be
    versions: dict[str, str] = field(default_factory=dict)  # a digest of each whole answer
    text: str = ""  # a digest of the student's cells, which the repairs do not change

    @property
    def work(self) -> int:
        """How many tasks and questions were attempted."""
        return len(self.attempted) + len(self.answered)


def repair(
    cells: list[Cell], template: Template, documents: Mapping[str, bytes] | None = None
) -> Repaired:
    """Return the work in the form that nbgrader expects. ``documents`` may hold answers too."""
    return _Mender(cells, template).mend(documents or {})


class _Mender:
    def __init__(self, cells: list[Cell], template: Template) -> None:
        self.template, self.result = template, Repaired()
        self.cells = [replace(cell, label=template.label_of(cell)) for cell in cells]
        self.cells = [c for c in self.cells if not c.source.startswith(words.NOT_FOUND)]
        self.replies: dict[str, list[Cell]] = {}  # the cells that answer each question
        self.placed: dict[Cell, str] = {}
        self.position = 0  # where a missing cell goes: after the last one that was placed
        if not any(cell.label for cell in cells):
            self.result.notes.append("The cells had lost their metadata, and were recognised.")
        for cell in self.cells:
            if cell.label in template.tasks:
                cell.kind = "code"

    def mend(self, documents: Mapping[str, bytes]) -> Repaired:
        self._remove_tests()
        if not any(c.kind == "code" and c.source == self.template.setup for c in self.cells):
            self._insert(Cell("code", self.template.setup))
        for label, slot in self.template.slots.items():
            if label in self.template.tasks:
                self._place_task(label)
            elif label in self.template.questions:
                self._place_question(label)
            else:
                self._place(self._insert(Cell(slot.cell_type, slot.source)), label)
        given = {cell.source for cell in self.template.slots.values()} | {""}
        own = (c for c in self.cells if c.source not in given and _COPIED not in c.source)
        self.result.text = digest(
            sorted({digest(words.PICTURE.sub("", c.source), c.attachments) for c in own})
        )
        self._look_elsewhere(documents)
        self.result.notebook.metadata = copy.deepcopy(self.template.notebook.metadata)
        self.result.notebook.cells = [self._node(*pair) for pair in enumerate(self.cells)]
        return self.result

    def _insert(self, cell: Cell) -> Cell:
        self.cells.insert(self.position, cell)
        self.position += 1
        return cell

    def _place(self, cell: Cell, label: str) -> None:
        self.placed[cell] = label
        self.position = self.cells.index(cell) + 1

    def _remove_tests(self) -> None:
        """Take out the student's copies of the tests, but not their own code in such a cell."""
        answers = self.template.tasks + self.template.questions
        for cell in [cell for cell in self.cells if cell.label and cell.label not in answers]:
            if any(d.names != {"hidden_test"} for d in definitions(cell.source)):
                cell.label = ""
            else:
                self._keep_words(cell)
                self.cells.remove(cell)

    def _keep_words(self, cell: Cell) -> None:
        """Show as text a cell that is about to go, if it holds words of the student's."""
        if ours.holds_words(cell, self.template.known):
            shown = Cell("markdown", textwrap.indent(cell.source, "    "))
            self.cells.insert(self.cells.index(cell), shown)

    def _place_task(self, task: str) -> None:
        handed_out = self.template.slots[task].source
        defining = [c for c in self._code() if mentions_definition(c.source, task)]
        labelled = [cell for cell in self.cells if cell.label == task]
        versions = self._versions(task, defining)
        free = [c for c in dict.fromkeys(labelled + defining) if c not in self.placed]
        # The answer cell is the best place, unless only another cell holds the function.
        home = max(free, key=lambda c: (c in defining, c.label == task), default=None)
        home = home or self._insert(Cell("code", handed_out))
        self._place(home, task)

        if versions:
            for cell in defining:
                if cell is not home and cell not in self.placed and _is_blank(cell):
                    self._keep_words(cell)
                    self.cells.remove(cell)  # it would replace the finished function
            if _is_blank(home):
                self._keep_words(home)
                home.source = f"{_COPIED}\n{versions[0].code}"
                self.result.notes.append(f"{task} was taken from another cell.")
            self._place(home, task)
            self._bring_up(task, home, versions)
        self.result.versions[task] = digest(home.source, [version.code for version in versions])
        if versions or (home.source.strip() and not _is_blank(home)):
            self.result.attempted.append(task)

    def _code(self) -> list[Cell]:
        return [cell for cell in self.cells if cell.kind == "code"]

    def _versions(self, task: str, defining: list[Cell]) -> list[Definition]:
        """Return the finished versions of a function, the likeliest answer first.

        That is the latest, but what follows the lab's last cell is more often an experiment.
        """
        proper = list(itertools.takewhile(lambda c: c.source != self.template.ending, self.cells))
        ordered = sorted(defining, key=lambda cell: cell in proper)
        found = [_version(cell, task) for cell in reversed(ordered)]
        return list(dict.fromkeys(d for d in found if d and not d.is_stub))

    def _bring_up(self, task: str, home: Cell, versions: list[Definition]) -> None:
        """Define before the test what the student defined only after it."""
        copies = [definition.code for definition in self._missing(versions)]
        if copies:
            self.result.notes.append(f"{task} needs code from a later cell, which was copied up.")
        if _version(home, task) != versions[0]:
            copies.append(versions[0].code)
        for version in versions[1:]:
            copies.append(f"if not lab.ready({task}):\n{textwrap.indent(version.code, '    ')}")
        if len(versions) > 1:
            self.result.rewritten.append(task)
            self.result.notes.append(f"{task} has several versions. The latest to pass counts.")
        if copies:
            self._insert(Cell("code", "\n\n".join([_COPIED, *copies])))

    def _missing(self, versions: list[Definition]) -> list[Definition]:
        """Return the definitions that these functions need, and that come too late for them."""
        early, late = (
            [d for c in cells if c.kind == "code" for d in definitions(c.source) if not d.is_stub]
            for cells in (self.cells[: self.position], self.cells[self.position :])
        )
        wanted = [name for version in versions for name in version.needs]
        needed = set(versions)
        while wanted:
            name = wanted.pop()
            found = next((d for d in early[::-1] + late if name in d.names), None)
            if found and found not in needed:
                needed.add(found)
                wanted += found.needs
        return [d for d in dict.fromkeys(late) if d in needed and d not in early + versions]

    def _place_question(self, question: str) -> None:
        handed_out, wording = self.template.slots[question].source, self.template.wording(question)
        labelled = [cell for cell in self.cells if cell.label == question]
        written = [cell for cell in labelled if cell.source.strip() not in ("", handed_out)]
        asking = next((cell for cell in self.cells if wording[:24] in cell.source), None)
        below = self._added_after(
            next(iter(written), asking or next(iter(labelled), None)), question
        )
        others = [cell for cell in below if cell.source.strip() not in ("", handed_out)]
        written += [cell for cell in others if cell.kind != "code"]
        blank = [cell for cell in labelled + below if cell.source.strip() in ("", handed_out)]

        if not written and not blank and asking:
            self.position = self.cells.index(asking) + 1
        home = next(iter(written + blank), None) or self._insert(Cell("markdown", ""))
        self._place(home, question)
        self.replies[question] = list(dict.fromkeys(written + others))
        if written:
            self.result.answered.append(question)
        else:
            home.source = handed_out if blank else ""

    def _look_elsewhere(self, documents: Mapping[str, bytes]) -> None:
        """Leave an empty answer to the instructor if there is any sign of it in another place."""
        homes = {label: cell for cell, label in self.placed.items()}
        replies = [cell for cells in self.replies.values() for cell in cells]
        tasks = [homes[task] for task in self.template.tasks]
        own_cells = [cell for cell in self.cells if _COPIED not in cell.source]
        written = [cell for cell in own_cells if ours.holds_words(cell, self.template.known)]
        stray = [cell for cell in written if cell not in self.placed and cell not in replies]
        for number, (question, own) in enumerate(self.replies.items(), 1):
            signs = own + stray + [c for c in replies + tasks if words.mentions_question(c, number)]
            if question not in self.result.answered:
                signs += [cell for cell in tasks if cell in written]
                # A cell added after the last question may answer them all.
                signs += [c for c in self.replies[self.template.questions[-1]] if not c.label]
            signs = list(dict.fromkeys(signs))
            shown = [(cell.source, cell.attachments) for cell in signs]
            self.result.versions[question] = digest(shown, sorted(documents.values()))
            home, names = homes[question], sorted(documents)
            if question not in self.result.answered and (signs or names or not home.source):
                self.result.elsewhere[question] = words.where(signs, names)
                # nbgrader would give an untouched cell zero.
                places = words.where(signs, names, links=True) or "the cells nearby"
                home.source = f"{words.NOT_FOUND}* Look at {places}."

    def _added_after(self, start: Cell | None, question: str) -> list[Cell]:
        """Return the cells between ``start`` and the next of the lab's own."""

        def is_added(cell: Cell) -> bool:
            foreign = cell.label or cell in self.placed or self.template.has(cell)
            return cell.label == question or not foreign

        after = self.cells[self.cells.index(start) + 1 :] if start else []
        return list(itertools.takewhile(is_added, after))

    def _node(self, number: int, cell: Cell) -> nbformat.NotebookNode:
        slot = self.template.slots.get(self.placed.get(cell, ""))
        kind, about = (slot.cell_type, slot.metadata) if slot else (cell.kind, {})
        # nbformat's own functions would load its schema again for every cell.
        node = {"cell_type": kind, "id": f"cell-{number}", "source": cell.source, "metadata": about}
        node |= {"outputs": [], "execution_count": None} if kind == "code" else {}
        if cell.attachments and kind == "markdown":
            node["attachments"] = cell.attachments
        return nbformat.from_dict(node)


def _version(cell: Cell, task: str) -> Definition | None:
    return next((d for d in reversed(definitions(cell.source)) if task in d.names), None)


def _is_blank(cell: Cell) -> bool:
    found = definitions(cell.source)
    return bool(found) and all(definition.is_stub for definition in found)
