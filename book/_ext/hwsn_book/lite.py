"""Put JupyterLite in the site's ``lite`` folder, with the downloads as its notebooks.

Its settings are in ``browser/``. A book without that folder gets no JupyterLite.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from functools import cache
from pathlib import Path
from urllib.parse import quote

from docutils import nodes
from jupyter_core.paths import jupyter_path
from jupyterlite_pyodide_kernel.constants import (
    PYODIDE_KERNEL_PLUGIN_ID,
    PYODIDE_PYTHON_VERSION,
)
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from hwsn_book import archive, links, npm, portable, pyodide
from tools.building import fetch
from tools.building.cache import code_cells
from tools.files import write_whole
from tools.process import TaskError, say

FOLDER = "lite"
_EXTENSIONS = (
    "@jupyterlite/pyodide-kernel-extension",
    "@jupyter-widgets/jupyterlab-manager",
    "anywidget",
)
_KERNEL = {"name": "python", "display_name": "Python (Pyodide)", "language": "python"}


@cache
def wheels(app: Sphinx) -> list[Path]:
    """Return the wheels to carry, or none if this site cannot have JupyterLite."""
    if app.builder.format != "html" or not Path(app.srcdir, "browser").is_dir():
        return []
    runtime = npm.package(app, "pyodide")
    try:
        return fetch.wheels(runtime) if runtime else []
    except TaskError as error:
        say(
            f'{error}\nThe book can be read, but it lacks "Run in your browser". '
            "To try again: python run.py build"
        )
        return []


def _link(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if str(app.env.doc2path(docname)).endswith(".ipynb") and wheels(app):
        site = "../" * docname.count("/")
        notebook = quote(archive.file_name(docname))
        address = f"{site}{FOLDER}/notebooks/index.html?path={notebook}"
        links.add(doctree, "Run in your browser", address)


def _write_notebooks(app: Sphinx, folder: Path) -> None:
    downloads = Path(app.outdir, archive.FOLDER)
    text = Path(app.srcdir, "browser", "first_cell.md").read_text(encoding="utf-8")
    for file in downloads.rglob("*.ipynb"):
        notebook = json.loads(file.read_bytes())
        notebook["metadata"]["kernelspec"] = _KERNEL
        first = portable.how_to_run(text.strip())
        if notebook["cells"][0]["id"] == first["id"]:
            notebook["cells"][0] = first
        for cell in code_cells(notebook):
            cell["execution_count"] = None  # a number would say that the cell has run
        write_whole(folder / file.relative_to(downloads), json.dumps(notebook).encode())


def _build(app: Sphinx, work: Path, runtime: Path) -> None:
    """Lay out `work` as JupyterLite expects, and have it write `work`/_output."""
    settings = Path(app.srcdir, "browser")
    _write_notebooks(app, work / "files")
    shutil.copy(settings / "overrides.json", work)
    with zipfile.ZipFile(start := work / "hwsn_kernel-0.zip", "w") as package:
        package.write(settings / "hwsn_kernel.py", "hwsn_kernel.py")
        package.writestr("hwsn_start.py", "__import__('hwsn_kernel')")
    local = app.config.hwsn_pyodide_folder
    carried = pyodide.write(
        work / "static" / "pyodide",
        runtime,
        [*wheels(app), Path(app.outdir, archive.FOLDER, archive.WHEEL), start],
        Path(app.srcdir, local) if local else None,
    )
    variables = {
        "PYTHONSTARTUP": f"/lib/python{PYODIDE_PYTHON_VERSION}/site-packages/hwsn_start.py",
        "JPY_SESSION_NAME": FOLDER,  # hwsn.display takes it to mean that outputs are saved
    }
    kernel = {
        "disablePyPIFallback": True,
        "loadPyodideOptions": {"packages": carried, "env": variables},
    }
    page = {
        "appUrl": "./tree",
        "litePluginSettings": {PYODIDE_KERNEL_PLUGIN_ID: kernel},
    }
    config = {"jupyter-lite-schema-version": 0, "jupyter-config-data": page}
    write_whole(work / "jupyter-lite.json", json.dumps(config).encode())

    command = [sys.executable, "-m", "jupyterlite_core", "build"]
    command += ["--no-sourcemaps", "--no-unused-shared-packages", "--ignore-sys-prefix"]
    command += [f"--apps={name}" for name in ("notebooks", "tree", "edit", "consoles")]
    for name in _EXTENSIONS:  # these alone, whatever else is installed
        found = next(filter(os.path.isdir, jupyter_path("labextensions", name)))
        command.append(f"--LiteBuildConfig.federated_extensions={found}")
    result = subprocess.run(command, cwd=work, capture_output=True, errors="replace")
    if result.returncode:
        raise ExtensionError(f"JupyterLite failed:\n{result.stdout}{result.stderr}")


def _fill(app: Sphinx, error: Exception | None) -> None:
    runtime = npm.package(app, "pyodide") if wheels(app) else None
    if error or not runtime:
        return
    folder = Path(app.outdir, FOLDER)
    if folder.is_dir():  # any change but one to a page removes it
        _write_notebooks(app, folder / "files")
        return
    # Beside the site, so that the result can be moved there whole.
    with tempfile.TemporaryDirectory(dir=folder.parents[1]) as work:
        _build(app, Path(work), runtime)
        Path(work, "_output").rename(folder)


def setup(app: Sphinx) -> None:
    app.add_config_value("hwsn_pyodide_folder", "", "html")
    app.add_js_file("lite.js")
    app.connect("doctree-resolved", _link, priority=400)
    app.connect("build-finished", _fill, priority=600)  # after the downloads
