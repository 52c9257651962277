"""Write the browser's Python: Pyodide, the wheels that the site carries, and a lock of them all."""

import hashlib
import json
import shutil
from pathlib import Path
from typing import Any

from jupyterlite_pyodide_kernel.constants import PYODIDE_CDN_URL
from packaging.utils import canonicalize_name
from sphinx.errors import ConfigError

from tools.files import write_whole

_RUNTIME = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")
_LOCK = "pyodide-lock.json"
_FROM_DISTRIBUTION = ("scipy", "matplotlib")


def write(
    folder: Path, pyodide: Path, carried: list[Path], distribution: Path | None
) -> list[str]:
    """Fill `folder` from the npm package, and return the names of the `carried` packages."""
    folder.mkdir(parents=True)
    for name in _RUNTIME:
        shutil.copyfile(pyodide / name, folder / name)
    lock = json.loads((pyodide / _LOCK).read_bytes())
    packages = lock["packages"]
    for package in packages.values():
        package["file_name"] = f"{PYODIDE_CDN_URL}/{package['file_name']}"

    names: list[str] = []
    for file in carried:
        name, version = file.stem.split("-")[:2]
        names.append(name := canonicalize_name(name))
        # All are loaded as the kernel starts, so none need list its imports or what it depends on.
        packages[name] = {
            "name": name,
            "version": version,
            "install_dir": "site",
            "package_type": "package",
            "imports": [],
            "depends": [],
        } | _carry(file, folder)

    wanted = list(_FROM_DISTRIBUTION)
    while distribution and wanted:
        package = packages[canonicalize_name(wanted.pop())]
        if package["file_name"].startswith(PYODIDE_CDN_URL):
            file = distribution / package["file_name"].rpartition("/")[2]
            if not file.is_file() or _digest(file) != package["sha256"]:
                raise ConfigError(
                    f"hwsn_pyodide_folder: {file} is missing or altered; "
                    f"expected a copy of {package['file_name']}"
                )
            package |= _carry(file, folder)
            wanted += package["depends"]
    write_whole(folder / _LOCK, json.dumps(lock).encode())
    return names


def _carry(file: Path, folder: Path) -> dict[str, Any]:
    """Copy a file to an address of its own, so that no browser's cache holds another version."""
    digest = _digest(file)
    address = f"{digest[:12]}/{file.name}"
    write_whole(folder / address, file.read_bytes())
    return {"file_name": address, "sha256": digest}


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()
