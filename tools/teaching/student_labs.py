"""Make the students' labs from the solved ones, with the steps that nbgrader itself uses."""

from pathlib import Path

import nbformat
from nbgrader import preprocessors

from tools.notebooks import lab_sources
from tools.teaching.course import drop_unshown_pictures
from tools.teaching.marking.ours import retire

_STEPS = (
    preprocessors.LockCells,
    preprocessors.ClearSolutions,
    preprocessors.ClearOutput,
    preprocessors.ClearHiddenTests,
    preprocessors.ClearMarkScheme,
)


def student_version(source: Path) -> str:
    """Return the text of a lab without its solutions, hidden tests and outputs."""
    notebook = nbformat.reads(source.read_text(encoding="utf-8"), as_version=4)
    for step in _STEPS:
        notebook, _ = step().preprocess(notebook, {})
    drop_unshown_pictures(notebook)
    for cell in notebook.cells:
        cell.source = cell.source.rstrip()  # blank lines stood before the hidden tests
    for step in (preprocessors.ComputeChecksums, preprocessors.CheckCellMetadata):
        notebook, _ = step().preprocess(notebook, {})
    return nbformat.writes(notebook) + "\n"


def main() -> None:
    """Rewrite each student lab that is out of step with its source."""
    for source in lab_sources():
        target, text = source.parent.parent / source.name, student_version(source)
        if not target.exists() or target.read_text(encoding="utf-8") != text:
            if target.exists():
                retire(target.read_bytes(), text.encode())
            target.write_text(text, encoding="utf-8", newline="\n")
            print(f"Made book/labs/{target.name} from its source.")


if __name__ == "__main__":
    main()
