"""Make a partial build give the same site as a whole one, whichever command starts it.

Only the edited pages are read again. Every page is written again if an edit could show on another,
as a new number, label, heading or citation can.
"""

import json
import re
import shutil
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from hwsn_book import lite, npm
from tools.building import cache
from tools.files import write_whole

# A citation, or a name that the API reference may link back to.
_SEEN_ELSEWHERE = re.compile(r"\{cite[^`]*`[^`]*`|hwsn\.\w+")


def _record(app: Sphinx) -> Path:
    """Return the file that says what the last build read. It exists only if that one finished."""
    return Path(app.doctreedir, "sources.json")


def _sources(app: Sphinx) -> dict[str, str]:
    """Return a digest of each page, and under "" one of all that the pages share."""
    root, env = Path(app.srcdir), app.env
    # Each builder reads a notebook in its own way, and all of them share the record.
    shared = f"{app.builder.name} {cache.versions()} {cache.setting(root)}"
    # What could not be fetched for one build may be there for the next.
    shared += f" {npm.package(app, 'pyodide')} {len(lite.wheels(app))}"
    pages = {name: [Path(env.doc2path(name))] for name in env.found_docs}
    return {"": shared} | {n: cache.fingerprint(root, p) for n, p in pages.items()}


def _edited(app: Sphinx, env: BuildEnvironment, *changes: set[str]) -> list[str]:
    """Judge each page by its content, where Sphinx goes by its date."""
    record, now = _record(app), _sources(app)
    # Reading a page saves its pictures in the site, so an emptied site means a new start.
    kept = record.is_file() and Path(app.outdir, "index.html").is_file()
    before = json.loads(record.read_bytes()) if kept else {}
    record.unlink(missing_ok=True)
    Path(app.srcdir, cache.STAMP).unlink(missing_ok=True)

    def keep_record(app: Sphinx, error: Exception | None) -> None:
        if error is None and _sources(app) == now:
            record.write_text(json.dumps(now), encoding="utf-8")

    app.connect("build-finished", keep_record, priority=950)
    if now[""] != before.get("") or app.config.nb_execution_mode == "force":
        # Sphinx would keep removed pages, and judges the source pages by date.
        for folder in ("book", "_modules", "downloads", "lite"):
            shutil.rmtree(Path(app.outdir, folder), ignore_errors=True)
        return list(env.found_docs)
    return [name for name in now if now[name] != before.get(name)]


def _forget_first(app: Sphinx, env: BuildEnvironment, docnames: list[str]) -> None:
    """Otherwise a label that moved to an earlier page would count as a duplicate."""
    for docname in docnames:
        app.emit("env-purge-doc", env, docname)
        env.clear_doc(docname)


def _affected(app: Sphinx, env: BuildEnvironment) -> set[str]:
    """Return every page, unless all that one page can show of another is as it was."""
    labels = env.domaindata["std"]
    outline = [labels["labels"], labels["anonlabels"], env.toc_fignumbers]
    for name in sorted(env.found_docs):
        source = Path(env.doc2path(name)).read_text(encoding="utf-8")
        outline += [env.tocs[name].pformat(), _SEEN_ELSEWHERE.findall(source)]
    now = json.dumps(outline, sort_keys=True, default=str)
    file = Path(app.doctreedir, "outline.json")
    same = file.is_file() and file.read_text(encoding="utf-8") == now
    write_whole(file, now.encode())
    return set() if same else env.found_docs


def _drop_old_frames(app: Sphinx, error: Exception | None) -> None:
    """Delete the pictures that no page shows any longer."""
    site = Path(app.outdir)
    pages = (page.read_text(encoding="utf-8") for page in site.rglob("*.html"))
    shown = {name for page in pages for name in re.findall(r"[0-9a-f]{16}\.webp", page)}
    for frame in site.glob("_images/" + "[0-9a-f]" * 16 + ".webp*"):
        if error is None and frame.name.removesuffix(".js") not in shown:
            frame.unlink()


def setup(app: Sphinx) -> None:
    app.connect("env-get-outdated", _edited)
    app.connect("env-before-read-docs", _forget_first)
    app.connect("env-get-updated", _affected, priority=900)  # once all is numbered
    app.connect("build-finished", _drop_old_frames, priority=900)
