"""Run a student's notebook so that only a wrong answer loses marks."""

from pathlib import Path
from typing import Any

from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from nbgrader import utils
from nbgrader.preprocessors import Execute

from tools.process import TaskError

TIMED_OUT = "CellTimeoutError"  # nbgrader's name for the error of an interrupted cell

_KERNEL_CODE = Path(__file__).with_name("kernel.py").read_text(encoding="utf-8")
_MOST_PRINTED = 100_000  # characters in one cell; a loop that prints would fill the memory


class ExecuteFairly(Execute):
    """nbgrader's runner, where a warning costs nothing and an endless loop costs one timeout."""

    extra_arguments: list[str]
    iopub_timeout: int

    def preprocess(self, nb: NotebookNode, resources: Any = None, km: Any = None) -> Any:
        self.extra_arguments = [*self.extra_arguments, "--IPKernelApp.log_level=ERROR"]
        self.iopub_timeout = max(self.iopub_timeout, 15)  # for an interrupt to take effect
        self._unproven = [_label(cell) for cell in nb.cells if utils.is_solution(cell)]
        return super().preprocess(nb, resources, km)

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> Any:
        if index == 0:
            self._call_in_kernel("prepare", index)
        self._printed = 0
        try:
            if utils.is_grade(cell) and cell.cell_type == "code":
                self._call_in_kernel("go_back", index)
            super().preprocess_cell(cell, resources, index)
            self._review(cell, index)
        except (DeadKernelError, CellTimeoutError) as error:
            died = isinstance(error, DeadKernelError)
            what = "ended the kernel" if died else "ran out of time, and could not be interrupted"
            first_line = cell.source.strip().partition("\n")[0][:60]
            raise TaskError(f"The cell that starts `{first_line}` {what}.") from None
        return cell, resources

    def _review(self, cell: NotebookNode, index: int) -> None:
        errors = [output.ename for output in cell.get("outputs", []) if "ename" in output]
        tested = task_of(_label(cell)) if utils.is_grade(cell) else None
        if TIMED_OUT in errors:
            # A function that has passed is innocent: the student just asked too much of it.
            self._call_in_kernel("disable", index, [*self._unproven, tested])
        elif tested in self._unproven and not errors:
            self._unproven.remove(tested)

    def _call_in_kernel(self, function: str, index: int, *arguments: object) -> None:
        call = f"{_KERNEL_CODE}\n{function}(shell, *{arguments!r})"
        cell, self._printed = self.nb.cells[index], 0
        hidden = new_code_cell(f"exec({call!r}, {{'shell': get_ipython()}})")
        self.execute_cell(hidden, index, store_history=False)
        self.nb.cells[index] = cell  # execute_cell put the hidden one in its place

    def output(self, outs: list[NotebookNode], msg: dict[str, Any], *rest: Any) -> Any:
        if msg["msg_type"] == "stream":
            content = msg["content"]
            content["name"] = "stdout"  # nbgrader fails a test that writes to stderr
            content["text"] = content["text"][: _MOST_PRINTED - self._printed]
            self._printed += len(content["text"])
            if not content["text"]:
                return None
        return super().output(outs, msg, *rest)


def task_of(test: str) -> str:
    """Return the task that a test marks: ``design`` for ``test_design-within_1_db``."""
    return test.removeprefix("test_").partition("-")[0]


def _label(cell: NotebookNode) -> str:
    return cell.metadata.nbgrader.grade_id
