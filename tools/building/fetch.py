"""Fetch what the site carries of other projects. Each download is checked against a lock."""

import json
import subprocess
from pathlib import Path

from deno import find_deno_bin

from tools.process import ROOT, TaskError, say


def npm_packages() -> dict[str, Path]:
    """Return the folder of each package in ``deno.json``. Deno keeps them in its own cache."""
    deno = find_deno_bin()
    _run("npm", deno, "install", "--frozen", "--quiet")
    found = json.loads(_run("npm", deno, "info", "--frozen", "--json", "pyodide"))["npmPackages"]
    return {package["name"]: Path(package["localPath"]) for package in found.values()}


def _run(registry: str, *command: str | Path) -> str:
    result = subprocess.run(
        command, cwd=ROOT, capture_output=True, encoding="utf-8", errors="replace"
    )
    if result.returncode:
        raise TaskError(f"Packages could not be fetched from {registry}:\n{result.stderr.strip()}")
    return result.stdout


def main() -> None:
    try:
        npm_packages()
    except TaskError as error:
        say(f"{error}\nThe next build will try again.")


if __name__ == "__main__":
    main()
