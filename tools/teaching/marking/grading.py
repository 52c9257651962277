"""One assignment of an nbgrader course: release it, mark one student, write their feedback."""

import contextlib
import logging
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from nbgrader import converters
from nbgrader.api import Gradebook, MissingEntry, SubmittedNotebook
from nbgrader.converters.base import NbGraderException
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import Execute
from nbgrader.utils import is_grade, is_locked
from traitlets.config import Config
from traitlets.config.loader import PyFileConfigLoader

from tools.process import ROOT, TaskError, say
from tools.teaching.course import CONTEST_SEED, clear_model_pictures
from tools.teaching.marking.cells import digest, read_cells
from tools.teaching.marking.execution import ExecuteFairly
from tools.teaching.marking.template import Template
from tools.teaching.student_labs import student_version

LOG = logging.getLogger(__name__)


class Assignment:
    """A lab in a course folder, with that course's own settings and gradebook."""

    def __init__(self, course: Path, name: str) -> None:
        self.course, self.name = course, name
        try:
            self._config = PyFileConfigLoader("nbgrader_config.py", str(course)).load_config()
        except Exception as error:
            raise TaskError(f"{course / 'nbgrader_config.py'} has a mistake: {error}") from None
        self._config.CourseDirectory.setdefault("root", str(course))
        self._places = CourseDirectory(config=self._config)
        sources = sorted(self.folder("source").glob("*.ipynb"))
        if len(sources) != 1:
            labs = sorted(p.name for p in self.folder("source").parent.iterdir() if p.is_dir())
            raise TaskError(
                f"{self.folder('source')} holds {len(sources)} notebooks; expected one."
                if sources
                else f"There is no lab called {name!r}; expected one of {', '.join(labs)}."
            )
        self.source = sources[0]
        # It stays open, because each opening compiles all its queries again.
        self._gradebook = Gradebook(self._places.db_url, self._places.course_id)
        weakref.finalize(self, self._gradebook.engine.dispose)

    def folder(self, step: str, student: str = ".") -> Path:
        """Return where the course keeps this lab at a step such as ``"release"``."""
        step = getattr(self._places, f"{step}_directory")
        return Path(self._places.format_path(step, student, self.name))

    @contextlib.contextmanager
    def gradebook(self) -> Iterator[Gradebook]:
        """Look at the gradebook afresh, and save any change. Such blocks cannot be nested."""
        try:
            yield self._gradebook
            self._gradebook.db.commit()
        finally:
            self._gradebook.db.remove()

    def find(self, gradebook: Gradebook, student: str) -> SubmittedNotebook | None:
        """Return a student's marks for this lab, if the gradebook has any."""
        try:
            return gradebook.find_submission_notebook(self.source.stem, self.name, student)
        except MissingEntry:
            return None

    @contextlib.contextmanager
    def marks(self, student: str) -> Iterator[Any]:
        """Open a student's marks, or None, and save any change to them."""
        with self.gradebook() as gradebook:
            yield self.find(gradebook, student)

    def tests(self) -> dict[str, str]:
        """Return the tests with which the lab was released, by label. An answer's is empty."""
        with self.gradebook() as gradebook:
            try:
                cells = gradebook.find_notebook(self.source.stem, self.name).source_cells
            except MissingEntry:
                return {}
            return {cell.name: cell.source if cell.locked else "" for cell in cells}

    def template(self) -> Template:
        """Return the lab as it was released, and release it if it has not been."""
        if not self.tests():
            self._run(converters.GenerateAssignment, ".")
            clear_model_pictures(self.course)
        tests, released = self.tests(), self.folder("release") / self.source.name
        source = Template(nbformat.read(self.source, as_version=4))
        if tests != {k: cell.source if is_locked(cell) else "" for k, cell in source.slots.items()}:
            say(
                f"The tests in {self.source} have changed since the lab was released, and the "
                "released ones are used. To mark with the new ones, first run\n"
                f"    python run.py nbgrader generate_assignment {self.name} --force"
            )
        text = released.read_text("utf-8") if released.exists() else student_version(self.source)
        template = Template(nbformat.reads(text, as_version=4))
        if lost := tests.keys() - template.slots.keys():
            raise TaskError(f"{self.source} has lost {', '.join(sorted(lost))} since its release.")
        for label in template.slots.keys() - tests.keys():
            template.notebook.cells.remove(template.slots[label])
        return Template(template.notebook)

    def version_of_tests(self) -> str:
        """Return a digest of all that decides a score beside the work. The checks are in hwsn."""
        files = [path for path in self.folder("source").glob("*.*") if path != self.source]
        files = [path for path in files if path.is_file() and not path.name.startswith(".")]
        files += [self.course / CONTEST_SEED, *ROOT.glob("hwsn/**/*.py")]
        return digest(self.tests(), sorted(digest(path.read_bytes()) for path in files))

    def autograded(self, student: str) -> nbformat.NotebookNode:
        """Return a student's notebook as it was last run."""
        return nbformat.read(self.folder("autograded", student) / self.source.name, as_version=4)

    def points(self, student: str) -> dict[str, float]:
        """Return what each answer and test was worth when a student's work was last run."""
        cells = self.autograded(student).cells if self.result(student) else []
        graded = [cell.metadata.nbgrader for cell in cells if is_grade(cell)]
        return {about.grade_id: float(about.points) for about in graded}

    def result(self, student: str) -> str:
        """Return a digest of the notebook that was run and of its scores, or "" if one is lost."""
        path = self.folder("autograded", student) / self.source.name
        with self.marks(student) as marks, contextlib.suppress(OSError, ValueError):
            if marks is not None:
                scores = {grade.name: grade.auto_score for grade in marks.grades}
                return digest([cell.source for cell in read_cells(path.read_bytes())], scores)
        return ""

    def auto_scores(self) -> dict[str, float]:
        """Return the tests' marks of everyone whose work is in the gradebook."""
        with self.gradebook() as gradebook:
            return {
                work.student.id: sum(grade.auto_score or 0 for grade in work.grades)
                for work in gradebook.notebook_submissions(self.source.stem, self.name)
            }

    def autograde(
        self, student: str, notebook: nbformat.NotebookNode, files: dict[str, bytes]
    ) -> None:
        """Run a notebook with these files beside it and no others, and record its marks."""
        shutil.rmtree(self.folder("autograded", student), ignore_errors=True)
        # course/submitted may hold the originals, so the copy goes elsewhere.
        with tempfile.TemporaryDirectory(prefix=".marking-", dir=self._places.root) as scratch:
            step = Path(scratch).name
            folder = Path(self._places.format_path(step, student, self.name))
            folder.mkdir(parents=True)
            nbformat.write(notebook, folder / self.source.name)
            for name, content in files.items():
                (folder / name).write_bytes(content)
            try:
                self._run(converters.Autograde, student, step)
            except BaseException:
                with self.gradebook() as gradebook:
                    marks = self.find(gradebook, student)
                    if marks and all(grade.auto_score is None for grade in marks.grades):
                        # `nbgrader export` would show the empty submission as a zero.
                        gradebook.remove_submission(self.name, student)
                raise

    def page(self, student: str) -> Path:
        """Return where a student's feedback page is."""
        return self.folder("feedback", student) / f"{self.source.stem}.html"

    def write_feedback(self, student: str) -> None:
        """Write the page that shows a student their marks and the comments."""
        self._run(converters.GenerateFeedback, student)

    def _run(self, step: type, student: str, submitted: str = "") -> None:
        """Run one of nbgrader's converters on one notebook."""
        failures: list[Exception] = []

        class OneNotebook(step):
            def init_notebooks(self) -> None:
                # nbgrader would search by pattern, and so never find `Lee [2]`.
                folder = self._format_source(lab, student)
                self.assignments = {folder: [os.path.join(folder, notebook)]}  # Path drops a "."

            def convert_single_notebook(self, filename: str) -> None:
                try:
                    super().convert_single_notebook(filename)
                except Exception as error:  # nbgrader only logs the cause
                    failures.append(error)
                    raise

        lab, notebook, config = self.name, self.source.name, Config()
        config.merge(self._config)
        # Naming the notebook keeps nbgrader from emptying the folder that it writes to.
        places = CourseDirectory(config=config, notebook_id=self.source.stem, student_id_exclude="")
        places.submitted_directory = submitted or places.submitted_directory
        converter: Any = OneNotebook(coursedir=places, config=config, log=LOG, force=True)
        if step is converters.Autograde:
            converter.autograde_preprocessors = [
                ExecuteFairly if stage is Execute else stage
                for stage in converter.autograde_preprocessors
            ]
        try:
            converter.start()
        except NbGraderException as error:
            cause = failures[0] if failures else error
            named = isinstance(cause, TaskError)
            raise TaskError(str(cause) if named else f"nbgrader failed: {cause!r}") from None
