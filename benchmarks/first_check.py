"""Print the megabytes and seconds from "Run in your browser" to the first check of lab 1."""

import gzip
import shutil
import time

from playwright.sync_api import sync_playwright

from tests.browser import lite
from tests.browser.conftest import ARGUMENTS
from tests.browser.site import SITE


def main() -> None:
    with lite.serving(SITE) as server, sync_playwright() as playwright:
        path = shutil.which("chromium")
        page = playwright.chromium.launch(executable_path=path, args=ARGUMENTS).new_page()
        start = time.perf_counter()
        page.goto(f"{server.url}lite/notebooks/index.html?path=labs/lab1_lmmse.ipynb")
        graded = [cell["metadata"].get("nbgrader", {}).get("grade") for cell in lite.cells(page)]
        lite.select(page, graded.index(True) + 1)
        lite.run(page, "notebook:run-all-above")
        seconds = time.perf_counter() - start
        print(lite.printed(lite.cells(page)[graded.index(True)]))
    files = [(SITE / name).read_bytes() for name in set(server.asked) if (SITE / name).is_file()]
    plain, packed = sum(map(len, files)), sum(len(gzip.compress(file, 6)) for file in files)
    print(f"{seconds:.0f} s; {plain / 1e6:.1f} MB, or {packed / 1e6:.1f} MB with gzip")


if __name__ == "__main__":
    main()
