"""Make an empty nbgrader gradebook in the folder named on the command line.

nbgrader would do this itself, by running the ``alembic`` script to learn its schema's version.
That script fails if the path has an accent and the locale is not UTF-8, or if .venv has moved.
"""

import sys
from pathlib import Path
from unittest import mock

from alembic.script import ScriptDirectory
from nbgrader import api, dbutil


def create(folder: Path) -> None:
    """Write ``gradebook.db`` in ``folder``. One that is already there keeps its marks."""
    version = ScriptDirectory(dbutil.ALEMBIC_DIR).get_current_head()
    with mock.patch.object(api, "get_alembic_version", return_value=version):
        api.Gradebook(f"sqlite:///{folder / 'gradebook.db'}", course_id="hwsn").close()


if __name__ == "__main__":
    create(Path(sys.argv[1]))
