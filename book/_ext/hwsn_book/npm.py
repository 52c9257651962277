"""Find the site's npm packages. Without them the book can still be read."""

from functools import cache
from pathlib import Path

from sphinx.application import Sphinx

from tools.building import fetch
from tools.process import TaskError, say


@cache
def _packages(app: Sphinx) -> dict[str, Path] | None:
    try:
        return fetch.npm_packages()
    except TaskError as error:
        say(
            f"{error}\nThe book can be read, but it lacks what needs them: "
            'the search, the slides and "Run in your browser". '
            "To try again: python run.py build"
        )
        return None


def package(app: Sphinx, name: str) -> Path | None:
    """Return the folder of a package in deno.json, or None if npm cannot be reached."""
    packages = _packages(app)
    return None if packages is None else packages[name]
