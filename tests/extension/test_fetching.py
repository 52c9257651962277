"""What the site takes from npm and from Pyodide's distribution."""

import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from hwsn_book import npm, pyodide
from jupyterlite_pyodide_kernel.constants import PYODIDE_CDN_URL, PYODIDE_VERSION
from sphinx.errors import ConfigError

from tools.process import ROOT

DEPENDS = {"scipy": ["numpy"], "matplotlib": ["Pillow"], "pillow": [], "numpy": [], "pandas": []}


def test_pyodide_is_the_version_that_the_kernel_expects():
    imports = json.loads((ROOT / "deno.json").read_bytes())["imports"]
    assert imports["pyodide"] == f"npm:pyodide@{PYODIDE_VERSION}"


def test_a_registry_that_is_down_gives_one_notice(tmp_path, monkeypatch, capsys):
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as down:
        threading.Thread(target=down.serve_forever, daemon=True).start()
        monkeypatch.setenv("NPM_CONFIG_REGISTRY", f"http://127.0.0.1:{down.server_port}")
        monkeypatch.setenv("DENO_DIR", str(tmp_path))
        app = object()
        assert npm.package(app, "pyodide") is npm.package(app, "minisearch") is None
        down.shutdown()
    assert capsys.readouterr().out.count("could not be fetched from npm") == 1


@pytest.fixture
def distribution(tmp_path):
    """Pyodide's runtime and lock, and a file for each package, all in one folder."""
    for name in (*pyodide._RUNTIME, *DEPENDS, "numpy-2-py3-none-any.whl"):
        (tmp_path / name).write_bytes(name.encode())
    packages = {
        name: {"file_name": name, "sha256": hashlib.sha256(name.encode()).hexdigest(), "depends": d}
        for name, d in DEPENDS.items()
    }
    (tmp_path / "pyodide-lock.json").write_text(json.dumps({"packages": packages}), "utf-8")
    return tmp_path


@pytest.mark.parametrize("local", [False, True])
def test_a_local_distribution_adds_what_the_book_needs_to_the_site(distribution, local):
    site, numpy = distribution / "site", distribution / "numpy-2-py3-none-any.whl"
    assert pyodide.write(site, distribution, [numpy], distribution if local else None) == ["numpy"]
    packages = json.loads((site / "pyodide-lock.json").read_bytes())["packages"]
    carried = {"numpy", "scipy", "matplotlib", "pillow"} if local else {"numpy"}
    for name, package in packages.items():
        if name in carried:
            content = (site / package["file_name"]).read_bytes()
            assert hashlib.sha256(content).hexdigest() == package["sha256"]
        else:
            assert package["file_name"] == f"{PYODIDE_CDN_URL}/{name}"


def test_an_altered_distribution_is_refused(distribution):
    (distribution / "pillow").write_bytes(b"another version")
    with pytest.raises(ConfigError, match="pillow is missing or altered"):
        pyodide.write(distribution / "site", distribution, [], distribution)
