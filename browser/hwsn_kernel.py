"""Prepare the browser's kernel: fetch SciPy and Matplotlib when something first imports them.

Pyodide fetches only what a cell's own text imports, and hwsn imports both inside functions.
"""

import hashlib
import importlib
import symtable
import sys
import sysconfig
from importlib.machinery import ModuleSpec, PathFinder
from urllib.parse import urljoin

import ipykernel  # noqa: F401  hwsn shows progress bars where this is loaded
import js
import pyodide_js
from IPython.core.interactiveshell import InteractiveShell
from pyodide.ffi import JsException
from tqdm import tqdm

_TITLES = {"scipy": "SciPy", "matplotlib": "Matplotlib"}
_unreachable: set[str] = set()  # a blocked address may take a minute to fail, so ask once
_undefined: dict[str, str] = {}  # each name that a stopped cell left undefined, and why


class NotFetched(ModuleNotFoundError):
    """A package could not be had from Pyodide's distribution."""


def _install(name: str) -> None:
    """Do what ``pyodide.loadPackage`` does, without the `await` that an import cannot make."""
    package = getattr(pyodide_js.lockfile.packages, name)
    if hasattr(pyodide_js.loadedPackages, package.name):
        return
    for needed in package.depends:
        _install(needed)
    request = js.XMLHttpRequest.new()
    request.open("GET", urljoin(pyodide_js.lockfileBaseUrl, package.file_name), False)
    request.responseType = "arraybuffer"
    request.send()
    if hashlib.sha256(request.response.to_bytes()).hexdigest() != package.sha256:
        raise OSError(f"{package.file_name} is not the locked file")
    pyodide_js.unpackArchive(request.response, "wheel", extractDir=sysconfig.get_path("purelib"))
    setattr(pyodide_js.loadedPackages, package.name, "default channel")


class _Fetcher:
    """The last resort of an import."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in _TITLES:
            return None
        if name not in _unreachable:
            try:
                _install(name)
            except (OSError, JsException):
                _unreachable.add(name)
            else:
                importlib.invalidate_caches()
                return PathFinder.find_spec(name)
        raise NotFetched(
            f"This cell needs {_TITLES[name]}, which could not be fetched; "
            "to try again, restart the kernel."
        )


def _say(shell: InteractiveShell, kind: type, error: Exception, *_: object, **__: object) -> None:
    """Print in place of a traceback, which would also stop Run All."""
    reason = _undefined.get(error.name or "") if isinstance(error, NameError) else str(error)
    if reason is None:
        shell.showtraceback()
        return
    print(reason, file=sys.stderr)
    # Later cells that need this one's names fail for the same reason.
    symbols = symtable.symtable(shell.user_ns["In"][-1], "cell", "exec").get_symbols()
    for name in (each.get_name() for each in symbols if each.is_assigned() or each.is_imported()):
        _undefined[name] = reason
        if isinstance(value := shell.user_ns.get(name), list | dict) and not value:
            del shell.user_ns[name]  # the cell stopped before it could fill this


sys.meta_path.append(_Fetcher())
InteractiveShell.instance().set_custom_exc((NotFetched, NameError), _say)
tqdm.monitor_interval = 0  # its monitor is a thread, and a browser has none
