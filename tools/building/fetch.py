"""Fetch what the site carries of other projects. Each download is checked against a lock."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

from deno import find_deno_bin

from tools.building.cache import fingerprint
from tools.process import ROOT, TaskError, say


def npm_packages() -> dict[str, Path]:
    """Return the folder of each package in ``deno.json``. Deno keeps them in its own cache."""
    deno = find_deno_bin()
    _run("npm", deno, "install", "--frozen", "--quiet")
    found = json.loads(_run("npm", deno, "info", "--frozen", "--json", "pyodide"))["npmPackages"]
    return {package["name"]: Path(package["localPath"]) for package in found.values()}


def wheels(pyodide: Path) -> list[Path]:
    """Return the wheels in ``browser/requirements.txt``, for the Pyodide in that folder."""
    pins = ROOT / "browser" / "requirements.txt"
    folder = ROOT / "_build" / "wheels" / fingerprint(ROOT, [pins])[:16]
    if not folder.is_dir():
        target = json.loads((pyodide / "pyodide-lock.json").read_bytes())["info"]
        partial = folder.with_name("partial")
        shutil.rmtree(partial, ignore_errors=True)
        _run(
            "PyPI",
            *(sys.executable, "-m", "pip", "download", "--requirement", pins, "--dest", partial),
            *("--no-deps", "--only-binary", ":all:", "--python-version", target["python"]),
            *("--platform", f"pyemscripten_{target['abi_version']}_wasm32"),
        )
        partial.rename(folder)
    return sorted(folder.iterdir())


def _run(registry: str, *command: str | Path) -> str:
    result = subprocess.run(
        command, cwd=ROOT, capture_output=True, encoding="utf-8", errors="replace"
    )
    if result.returncode:
        raise TaskError(f"Packages could not be fetched from {registry}:\n{result.stderr.strip()}")
    return result.stdout


def main() -> None:
    try:
        wheels(npm_packages()["pyodide"])
    except TaskError as error:
        say(f"{error}\nThe next build will try again.")


if __name__ == "__main__":
    main()
