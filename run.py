"""Set up, build, read and test the book. Start with ``python run.py --help``.

This file keeps to syntax that any Python can parse, so that an old one gets a clear message.
The tasks are in ``tools/cli.py``, and need only the standard library.
"""

import sys

OLDEST_PYTHON = (3, 11)

if __name__ == "__main__":
    if sys.version_info[:2] < OLDEST_PYTHON:
        sys.exit(
            "This is Python {}.{}, and the book needs {}.{} or newer.\n"
            "Install one from https://www.python.org/downloads/ and run this command with it.\n"
            "It may be called python3, or py on Windows.".format(
                *(sys.version_info[:2] + OLDEST_PYTHON)
            )
        )

    from tools.cli import main

    sys.exit(main())
