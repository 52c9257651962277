"""Shorten the part of a build that is not the notebooks' own."""

import atexit
import gc

from pybtex.plugin import find_plugin, register_plugin
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from tools.process import worker_count


def _write_side_by_side(app: Sphinx, env: BuildEnvironment) -> None:
    """Use every core from here on, where the system can fork. Reading has to be serial."""
    app.parallel = worker_count()


def setup(app: Sphinx) -> None:
    # Sphinx makes millions of nodes and frees few, so looking for garbage often is wasted.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)  # and so is the search that Python makes as it exits
    # Otherwise every citation searches all installed packages for these.
    for name in ("docutils", "plaintext"):
        backend = find_plugin("pybtex.backends", name)
        register_plugin("pybtex.backends", name, backend, force=True)
    app.connect("env-updated", _write_side_by_side)
