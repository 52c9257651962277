"""The book's Sphinx extension. Each module does one job and has its own `setup`."""

import gc
import sys
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sphinx.application import Sphinx

_MODULES = (
    "outputs",
    "incremental",
    "pictures",
    "structure",
    "slides",
    "api",
    "origins",
    "citations",
    "site",
    "search",
    "archive",
    "lite",
    "repository",
    "printing",
)


def setup(app: "Sphinx") -> dict[str, Any]:
    # For `tools`, and for this checkout's `hwsn` even if another is installed.
    sys.path.insert(0, str(Path(__file__).parents[3]))
    # Sphinx makes millions of nodes and frees few, so looking for garbage often is wasted.
    gc.set_threshold(200_000)
    for name in _MODULES:
        import_module(f"{__name__}.{name}").setup(app)
    return {"parallel_read_safe": False, "parallel_write_safe": True}
