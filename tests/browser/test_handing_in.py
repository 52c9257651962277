"""The marking reads each lab that the site hands out as blank, until a student types in it."""

import pytest

from tests.labs import helpers
from tools.teaching.marking.cells import read_cells
from tools.teaching.marking.repair import repair
from tools.teaching.marking.template import Template


@pytest.mark.parametrize("folder", ["downloads", "lite/files"])
@pytest.mark.parametrize("source", helpers.SOURCES, ids=lambda source: source.stem)
def test_only_what_a_student_types_is_theirs(site, source, folder):
    if not (site / folder).is_dir():
        pytest.skip(f"the site was built without {folder}")
    template = Template(helpers.read(helpers.student_path(source)))
    cells = read_cells((site / folder / "labs" / source.name).read_bytes())
    untouched = repair(cells, template)
    assert not untouched.work and not untouched.elsewhere and not untouched.notes
    cells[0].source += " No."
    assert list(repair(cells, template).elsewhere) == template.questions
