"""Serve a site's JupyterLite, and work in one of its notebooks."""

import json
import threading
from contextlib import contextmanager, suppress
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from tests.browser.jupyter import KERNEL_IS_IDLE

CELLS = "jupyterapp.shell.currentWidget.content.model.toJSON().cells"
PATIENCE_MS = 300_000


class _Handler(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        return super().translate_path(path.split("/", 2)[-1])

    def do_GET(self):
        name = self.path.split("/", 2)[-1].partition("?")[0]
        self.server.asked.append(name)
        if name not in self.server.changed:
            return super().do_GET()
        self.send_response(200)
        self.end_headers()
        self.wfile.write(self.server.changed[name])

    def handle(self):
        with suppress(ConnectionError):  # a page was left while it was loading
            super().handle()

    def log_message(self, *arguments):
        pass


@contextmanager
def serving(site):
    """Serve `site` below every first-level path. The files in `.changed` replace the site's."""
    config = json.loads((site / "lite/jupyter-lite.json").read_bytes())
    config["jupyter-config-data"]["exposeAppInBrowser"] = True
    with ThreadingHTTPServer(
        ("127.0.0.1", 0), lambda *arguments: _Handler(*arguments, directory=site)
    ) as server:
        server.changed = {"lite/jupyter-lite.json": json.dumps(config).encode()}
        server.asked = []
        server.url = f"http://127.0.0.1:{server.server_port}/course/"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def cells(page):
    """Return the notebook's cells as they are now, once it has opened."""
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.context?.isReady")
    return page.evaluate(CELLS)


def write(page, index, source):
    page.evaluate(
        "([index, source]) => jupyterapp.shell.currentWidget.content.model.cells.get(index)"
        ".sharedModel.setSource(source)",
        [index, source],
    )


def select(page, index):
    page.evaluate("(i) => { jupyterapp.shell.currentWidget.content.activeCellIndex = i }", index)


def run(page, command="notebook:run-all-cells"):
    """Run cells as the menu would, and return the code cells."""
    page.wait_for_function(KERNEL_IS_IDLE, timeout=PATIENCE_MS)
    page.evaluate(
        "(name) => { jupyterapp.commands.execute(name).finally(() => ran = true) }", command
    )
    page.wait_for_function("window.ran && delete window.ran", timeout=PATIENCE_MS, polling=200)
    return [cell for cell in cells(page) if cell["cell_type"] == "code"]


def printed(cell, stream="stdout"):
    return "".join("".join(out["text"]) for out in cell["outputs"] if out.get("name") == stream)


def errors(code):
    return [out["evalue"] for cell in code for out in cell["outputs"] if "evalue" in out]
