"""Serve the built site to this computer only."""

import os
import threading
import webbrowser
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from tools.process import say

LOOPBACK = "127.0.0.1"


class _Handler(SimpleHTTPRequestHandler):
    def guess_type(self, path: str | os.PathLike[str]) -> str:
        # Some Windows registries call scripts plain text, which browsers refuse to run.
        script = os.fspath(path).endswith((".js", ".mjs"))
        return "text/javascript" if script else super().guess_type(path)

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # a rebuilt page shows at once
        super().end_headers()

    def handle(self) -> None:
        with suppress(ConnectionError):  # the reader left the page while it was loading
            super().handle()

    def log_message(self, format: str, *args: object) -> None:
        """Keep the address on the screen, instead of a line for each request."""


class _Server(ThreadingHTTPServer):
    # On Windows this option would let us bind a port that another program is using.
    allow_reuse_address = os.name != "nt"
    request_queue_size = 64


def bind(folder: Path, port: int) -> ThreadingHTTPServer:
    """Return a server for ``folder`` on ``port``, or on a free port if that one is taken."""
    handler = partial(_Handler, directory=str(folder))
    try:
        return _Server((LOOPBACK, port), handler)
    except OSError:
        say(f"Port {port} is not available, so another is used.")
        return _Server((LOOPBACK, 0), handler)


def serve(folder: Path, port: int, *, open_browser: bool) -> None:
    """Serve ``folder`` until Ctrl+C."""
    with bind(folder, port) as server, suppress(KeyboardInterrupt):
        address = f"http://{LOOPBACK}:{server.server_port}/"
        say(f"The book is at {address} (press Ctrl+C to stop).")
        if open_browser:
            # A text-mode browser does not return until it is closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.serve_forever()
