"""List the book's sections, terms, symbols, API names and numbers, for ``ranking.js``.

Sphinx's own search ranks whole pages, trips on accents and hyphens, and quotes raw TeX.
"""

import json
import re
import shutil
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.utils.math import tex2unichar
from sphinx import addnodes
from sphinx.application import Sphinx

from hwsn_book import npm
from tools.files import write_whole

GLOSSARY, NOTATION = "book/glossary", "book/notation"

_SYMBOLS = (
    tex2unichar.mathalpha
    | tex2unichar.mathord
    | tex2unichar.mathbin
    | tex2unichar.mathrel
    | tex2unichar.mathop
    | {
        "lvert": "|",
        "rvert": "|",
        "lVert": "‖",
        "rVert": "‖",
        "dots": "…",
        "lt": "<",
        "gt": ">",
    }
    | {name: name for name in ("log", "ln", "exp", "min", "max")}
)
_FONTS = r"\\(?:boldsymbol|math[a-z]+|operatorname|text|left|right)\b|\\[,;!]"
_ACCENTS = {"hat": "\u0302", "tilde": "\u0303", "bar": "\u0304", "breve": "\u0306"}

Entry = dict[str, Any]
Numbers = dict[str, dict[str, tuple[int, ...]]]


def readable(tex: str) -> str:
    """Write a short formula in plain characters, and any other as an ellipsis."""
    text = re.sub(
        r"\\([a-zA-Z]+)", lambda m: _SYMBOLS.get(m[1], m[0]), re.sub(_FONTS, "", tex)
    )
    for name, mark in _ACCENTS.items():
        text = re.sub(rf"\\{name}[ {{]*(\w)", rf"\1{mark}", text)
    text = re.sub(r"(?<!\\)[{}]", "", text).replace(r"\{", "{").replace(r"\}", "}")
    text = re.sub(r"\^2(?![\d.]\d?)", "²", text)
    return "…" if "\\" in text else unicodedata.normalize("NFC", text)


def _words(node: nodes.Node, code: bool = False) -> str:
    """Return the prose below a node or, with `code`, its code; neither from its subsections."""
    if not isinstance(node, nodes.Element):
        return "" if code else str(node)
    if isinstance(node, nodes.literal_block | nodes.doctest_block):
        return f" {node.astext()} " if code else ""
    if isinstance(node, nodes.math | nodes.math_block):
        formula = readable(node.astext()) if isinstance(node, nodes.math) else " … "
        return "" if code else formula
    is_contents = "toctree-wrapper" in node["classes"]
    if is_contents or _is_answer(node) or isinstance(node, nodes.raw | nodes.comment):
        return ""
    text = "".join(_words(child, code) for child in node.children if not _kind(child))
    return text if isinstance(node, nodes.Inline) else f"{text} "


def _prose(node: nodes.Node) -> str:
    return " ".join(_words(node).split())


def _is_answer(node: nodes.Element) -> bool:
    """Whether this is a solution, a hint, or a fold of "Check yourself" or "Try this"."""
    if "dropdown" not in node["classes"]:
        return False
    around = {*node["classes"], *node.parent["classes"]}
    return bool(around & {"solution", "check", "tip", "exercise-content"})


def _kind(node: nodes.Node) -> str | None:
    """Return the kind of entry that a node makes, if it makes one of its own."""
    # The inside of a theorem or an exercise is a section too, but has no title.
    if isinstance(node, nodes.section) and isinstance(node.next_node(), nodes.title):
        return "page" if node.parent is node.document else "section"
    if isinstance(node, nodes.paragraph | nodes.row) and "hwsn-term" in node["classes"]:
        return "symbol" if isinstance(node, nodes.row) else "term"
    return "api" if isinstance(node, addnodes.desc) else None


def _give_addresses(app: Sphinx, doctree: nodes.document) -> None:
    """Give an address to each term of the glossary and each symbol of the notation."""
    if app.env.docname == GLOSSARY:
        for paragraph in doctree.findall(nodes.paragraph):
            first = next((part for part in paragraph.children if part.astext()), None)
            if isinstance(first, nodes.strong):
                paragraph["classes"].append("hwsn-term")
                term = first.astext().replace("–", "-")
                paragraph["ids"].append(nodes.make_id(f"term {term}"))
    if app.env.docname == NOTATION:
        for serial, row in enumerate(doctree.findall(nodes.row)):
            if row[0].next_node(nodes.math):
                row["classes"].append("hwsn-term")
                row["ids"].append(f"symbol-{serial}")


def _describe(node: nodes.Element, page: str) -> Entry:
    """Return an entry's heading and text, and any names that mean exactly this entry."""
    kind, text = _kind(node), _prose(node)
    if kind == "api":
        name = "".join(node[0]["ids"][:1])
        names = [name, name.rpartition(".")[2]]
        entry = {"ids": node[0]["ids"], "heading": name, "names": names}
        return entry | {"text": _prose(node[-1])}
    if kind == "symbol":
        names = [_prose(symbol) for symbol in node[0].findall(nodes.math)]
        text = " · ".join(filter(None, map(_prose, node[1:])))
        return {"heading": _prose(node[0]), "text": text, "names": names}
    if kind == "term":
        heading = _prose(node.next_node(nodes.strong))
        others = re.match(r" \((.*?)\)\. ", text.removeprefix(heading))
        # A broken link has no address, and the build reports it.
        link = node.next_node(
            lambda n: isinstance(n, nodes.reference) and "refuri" in n
        )
        return {
            "heading": heading,
            "text": text,
            "names": [heading, *(others[1].split(", ") if others else [])],
            "see": link and f"{page.rpartition('/')[0]}/{link['refuri']}",
        }
    heading = _prose(node[0])
    # Each name once: code is searched, but neither quoted nor counted.
    code = " ".join(dict.fromkeys(re.findall(r"[A-Za-z]\w{2,}", _words(node, True))))
    return {
        "heading": heading,
        "text": text.removeprefix(heading).strip(),
        "code": code,
    }


def _numbered(doctree: nodes.document, numbers: Numbers) -> Iterator[Entry]:
    """Yield the exercises, theorems, figures and equations that show a chapter's number."""
    places = {
        anchor: (kind, number)
        for kind, anchors in numbers.items()
        for anchor, number in anchors.items()
        if len(number) == 2
    }
    for node in doctree.findall(lambda n: isinstance(n, nodes.Element) and n["ids"]):
        if node["ids"][0] not in places:
            continue
        kind, (chapter, serial) = places[node["ids"][0]]
        kind = node.get("realtype", kind).replace("displaymath", "equation")
        # An equation has no words, so quote those that lead up to it, or else the box round it.
        quoted = node
        while quoted is not None and not _prose(quoted).strip("… "):
            quoted = quoted.previous_sibling() or quoted.parent
        around = node
        while around is not None and not _is_answer(around):
            around = around.parent
        text = "In a solution." if around else _prose(quoted or node)
        label = f"{kind.title()} {chapter}.{serial}"
        entry = {"kind": "numbered", "ids": node["ids"], "text": text[:300]}
        yield entry | {"heading": label, "label": label}


def _entries(app: Sphinx, doctree: nodes.document, name: str) -> Iterator[Entry]:
    url, sections = (
        app.builder.get_target_uri(name),
        app.env.toc_secnumbers.get(name, {}),
    )
    chapter = f"{sections[''][0]}. " if sections.get("") else ""
    shared = {"url": url, "page": chapter + app.env.titles[name].astext()}
    for node in doctree.findall(_kind):
        entry = {"kind": _kind(node), "ids": node["ids"]} | _describe(node, url)
        if not entry["ids"]:
            continue
        if entry["kind"] == "page" and chapter:
            entry["label"] = f"Chapter {sections[''][0]}"
        elif number := sections.get(f"#{entry['ids'][0]}"):
            entry["label"] = f"Section {'.'.join(map(str, number))}"
        if entry["text"] or "label" in entry:
            yield entry | shared
    for entry in _numbered(doctree, app.env.toc_fignumbers.get(name, {})):
        yield entry | shared


def _kept(app: Sphinx, name: str) -> Path:
    """Return the file of a page's entries. A partial build needs those of the other pages too."""
    return Path(app.doctreedir, "search", f"{name}.json")


def _keep(app: Sphinx, doctree: nodes.document, name: str) -> None:
    if app.builder.format == "html":
        entries = list(_entries(app, doctree, name))
        write_whole(_kept(app, name), json.dumps(entries).encode())


def _write_index(app: Sphinx) -> Iterator[tuple[str, dict[str, Any], str]]:
    pages = (_kept(app, name).read_bytes() for name in sorted(app.env.found_docs))
    entries = [entry for page in pages for entry in json.loads(page)]
    # A script, as a page opened from disk may not fetch a file.
    script = f"const SEARCH_INDEX = {json.dumps(entries, separators=(',', ':'))};\n"
    Path(app.outdir, "searchindex.js").write_text(script, encoding="ascii")
    package, target = npm.package(app, "minisearch"), Path(app.outdir, "_static")
    if package:
        target.mkdir(exist_ok=True)
        shutil.copyfile(package / "dist/umd/index.js", target / "minisearch.js")
        shutil.copyfile(package / "LICENSE.txt", target / "minisearch.LICENSE.txt")
    yield "search", {"title": "Search", "works": bool(package)}, "hwsn-search.html"


def _switch_off_sphinx_search(app: Sphinx) -> None:
    app.builder.search = False  # type: ignore[attr-defined]


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _switch_off_sphinx_search)
    app.connect("doctree-read", _give_addresses)
    app.connect("doctree-resolved", _keep, priority=900)
    app.connect("html-collect-pages", _write_index)
