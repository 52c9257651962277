"""The welcome page, for a reader whose browser can fetch neither SciPy nor Matplotlib."""

import subprocess
import sys

from tests.book.pages import ROOT, cells, code, printed, undefined_names

CELLS = [cell for cell in cells(ROOT / "book" / "welcome.ipynb") if cell.is_code]
FIGURES = [cell for cell in CELLS if "hwsn.display" in cell.text]
STEPS = [cell for cell in CELLS if cell not in FIGURES]


def test_the_five_steps_print_their_numbers_with_numpy_alone():
    blocked = "import sys; sys.modules.update(scipy=None, matplotlib=None)\n"
    command = [sys.executable, "-X", "utf8", "-c", blocked + code(STEPS)]
    run = subprocess.run(command, cwd=ROOT, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stderr
    assert "true deviation" in run.stdout
    assert run.stdout == printed(CELLS)


def test_no_figure_needs_another():
    for figure in FIGURES:
        assert undefined_names(code([*STEPS, figure])) == set()
