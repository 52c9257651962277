"""Write each chapter's slides whenever its page is written, and link to them."""

import re
import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform

from hwsn_book import deck, links, npm
from tools.files import write_whole

FOLDER = "slides"
_REVEAL = ("LICENSE", "dist/reveal.css", "dist/reveal.js", "dist/plugin/notes.js")


def _decks(env: BuildEnvironment) -> dict[str, str]:
    """Return the file of each numbered page's slides."""
    chapters = (name for name, numbers in env.toc_secnumbers.items() if numbers.get(""))
    return {name: f"{Path(name).name}.html" for name in chapters}


def _reveal(app: Sphinx) -> Path | None:
    return npm.package(app, "reveal.js") if app.builder.format == "html" else None


def _prepare(app: Sphinx, env: BuildEnvironment) -> set[str]:
    """Start again if a deck is missing or left over, as after a build without npm."""
    folder, reveal = Path(app.outdir, FOLDER), _reveal(app)
    wanted = set(_decks(env).values()) if reveal else set()
    complete = {file.name for file in folder.glob("*.html")} == wanted
    if not complete:
        shutil.rmtree(folder, ignore_errors=True)
    if reveal:
        for name in _REVEAL:
            write_whole(
                folder / "reveal" / Path(name).name, (reveal / name).read_bytes()
            )
    return set() if complete else env.found_docs


class LinkToSlides(SphinxPostTransform):
    """Resolve ``[words](../slides/NN_name.html)``, to its words alone if there are no slides."""

    default_priority = 5  # before MyST, which reports any that are left

    def run(self, **kwargs: Any) -> None:
        for link in list(self.document.findall(addnodes.pending_xref)):
            target = re.fullmatch(rf"(?:\.\./)+{FOLDER}/(.+)", link["reftarget"])
            if target and target[1] in _decks(self.env).values():
                reference = nodes.reference("", "", link[0], refuri=target[0])
                link.replace_self(reference if _reveal(self.app) else link[0])


def _link(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if (file := _decks(app.env).get(docname)) and _reveal(app):
        links.add(doctree, "Slides", f"../{FOLDER}/{file}")


def _write(
    app: Sphinx,
    page: str,
    template: str,
    context: dict[str, Any],
    doctree: nodes.document | None,
) -> None:
    if (file := _decks(app.env).get(page)) and _reveal(app):
        slides = deck.slides(context["body"], page)
        text = app.builder.templates.render(
            "slides.html", {"title": context["title"], "page": page, "slides": slides}
        )
        write_whole(Path(app.outdir, FOLDER, file), text.encode())


def setup(app: Sphinx) -> None:
    app.connect("env-get-updated", _prepare, priority=800)  # once all is numbered
    app.add_post_transform(LinkToSlides)
    app.connect("doctree-resolved", _link)
    app.connect("html-page-context", _write)
