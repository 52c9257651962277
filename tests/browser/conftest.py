import functools
import os
import shutil
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.browser.site import SITE

SUB_PATH = "/courses/sensor-networks/"
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
# No name resolves, so the site must do with its own files. Service workers would escape a route.
ARGUMENTS = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


class SubPathHandler(SimpleHTTPRequestHandler):
    """Serves the site below SUB_PATH only, so that a link from the root is a 404."""

    def do_GET(self):
        if self.path.startswith(SUB_PATH):
            self.path = self.path[len(SUB_PATH) - 1 :]
            super().do_GET()
        else:
            self.send_error(404)

    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="session")
def site():
    if not (SITE / "index.html").is_file():
        pytest.skip(f"there is no site in {SITE}; run: python run.py build")
    return SITE


@pytest.fixture(scope="session")
def site_url(site):
    handler = functools.partial(SubPathHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH}"
        server.shutdown()


@pytest.fixture(scope="session")
def browser():
    names = [os.environ["HWSN_CHROMIUM"]] if os.environ.get("HWSN_CHROMIUM") else BROWSERS
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("Chromium is not on the PATH; install it, or name it in HWSN_CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=ARGUMENTS)
