"""Choose a chapter's slides from its page, so that they keep its words and its numbers."""

import re
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from urllib.parse import urljoin

from bs4 import BeautifulSoup, Comment, NavigableString, Tag

_SHOWN = (
    "figure, table, div.math:has(.eqno), .check, .tip:has(> .dropdown),"
    "p:has(+ .output[data-tag=slide]),"
    # A theorem or an algorithm. A proof has the same class, but no title.
    ".proof:has(> .admonition-title):not(.dropdown),"
    # The step just before a numbered equation, and the words between the two.
    "div.math:has(+ p + div.math .eqno), div.math:not(:has(.eqno)) + p:has(+ div.math .eqno)"
)
_RUNNING_TEXT = "p, div.math, ul, ol, table"
_SPOKEN = f"{_RUNNING_TEXT}, .output, :is(.note, .warning):not(.dropdown)"
_FULL_STOP = re.compile(r"[.?!](\)|</\w+>|\\end\{\w+\}|\\]|\s)*$")
_CODE = re.compile(r'(?s)<div class="highlight-ipython3.*?</pre></div>\s*</div>')
_LEFT_OUT = ("Exercises", "Further reading")
_TALL = 0.6  # a picture's height over its width, above which its words go beside it
_LEAD = 35  # the most words to show before a formula, unless its own sentence has more


@dataclass
class Item:
    """Something to show. Neighbours of the kind "text" share a slide."""

    heading: str
    kind: str
    blocks: list[Tag]
    notes: list[Tag] = field(default_factory=list)


def slides(body: str, docname: str) -> list[list[Item]]:
    """Return the slides for the body of a chapter's page."""
    page = _tidy(body, docname)
    title = page.select("h1")[0].extract().decode_contents()
    opening = page.select(":scope > p:not(:not(p) ~ p)")
    asking = max((i for i, p in enumerate(opening) if "?" in p.text), default=0)
    deck = [[Item(title, "opening", [p.extract() for p in opening[: asking + 1]])]]
    for aims in page.select(":scope > ul"):
        aims.attrs.setdefault("data-tag", "slide")
    for item in _sections(page, title, optional=False):
        last = deck[-1][-1]
        if item.kind == last.kind == "text" and item.heading == last.heading:
            deck[-1].append(item)
        else:
            deck.append([item])
    return deck


def _tidy(body: str, docname: str) -> Tag:
    """Return the chapter without its code, and with each tag on its item."""
    body = _CODE.sub("", body)  # it would be most of the work of parsing
    page = BeautifulSoup(body, "html.parser").select("section")[0]
    for unwanted in page.select(".headerlink, .hwsn-links, .hwsn-install, span:empty"):
        unwanted.decompose()
    for wrapper in page.select(".pst-scrollable-table-container"):
        wrapper.unwrap()
    for comment in page.find_all(string=lambda text: isinstance(text, Comment)):
        if block := comment.find_next_sibling():
            block["data-tag"] = comment.strip()
    for tag in ("slide", "no-slide"):
        for output in page.select(f".tag_{tag} .cell_output > *"):
            output["data-tag"] = tag
    for cell in page.select("div.cell"):
        cell.replace_with(*cell.select(".cell_output > :is(figure, .output)"))
    for inside in page.select(".admonition section"):
        inside.name = "div"  # reveal.js takes any section for a slide
    for link in page.select("a[href]"):
        address = urljoin(f"/{docname}.html", str(link["href"]))
        link["href"], link["target"] = re.sub("^/", "../", address), "_blank"
    for picture in page.select("img"):
        del picture["loading"]  # or it would be missing in print
    return page


def _sentences(paragraph: Tag) -> list[Tag]:
    """Return a paragraph for each sentence. The first has the class "first"."""
    html = '<p class="first">'
    for child in paragraph.children:
        words = [str(child)]
        if isinstance(child, NavigableString):
            words = re.split(r"(?=\s)", child.output_ready())
        for word in words:
            if re.match(r"\s(?![a-z])", word) and _FULL_STOP.search(html[-30:]):
                html += "</p><p>"
            html += word
    return BeautifulSoup(f"{html}</p>", "html.parser").find_all("p")


def _passages(section: Tag) -> Iterator[list[Tag]]:
    """Yield each sentence, with any formulas or list in it, and each other block alone."""
    sentence: list[Tag] = []
    for block in section.select(":scope > :not(section)"):
        if sentence and not block.css.match(_RUNNING_TEXT):
            yield sentence
            sentence = []
        for part in (
            _sentences(block) if block.css.match("p:not([data-tag])") else [block]
        ):
            sentence.append(part)
            if not part.css.match("p, div.math") or _FULL_STOP.search(str(part)):
                yield sentence
                sentence = []
    if sentence:
        yield sentence


def _sections(section: Tag, heading: str, optional: bool) -> Iterator[Item]:
    """Yield the items of a section, and of the sections inside it."""
    if not optional:
        _choose(section)
    yield from _items(section, heading)
    for inner in section.find_all("section", recursive=False):
        title = inner.select("h2, h3, h4")[0].extract()
        name = title.text.lstrip("0123456789. ")
        if name == "Summary":
            for point in inner.select("li"):
                if point.text.startswith("Optional."):
                    point.decompose()
            for points in inner.select(":scope > ul"):
                points.attrs.setdefault("data-tag", "slide")
        above = "" if title.name == "h2" else f"{heading} · "
        aside = (
            optional or name in _LEFT_OUT or bool(inner.select(":scope > .optional"))
        )
        yield from _sections(inner, above + title.decode_contents(), aside)


def _choose(section: Tag) -> None:
    """Tag what a section of the main line shows. Failing all else, that is a paragraph."""
    blocks = section.find_all(recursive=False)
    chosen = [block for block in blocks if block.css.match(_SHOWN)]
    only_asks = all(block.css.match(".check") for block in chosen)
    if only_asks and not any(block.get("data-tag") for block in blocks):
        result = section.select(":scope > :is(p:has(+ .output), p + .output)")[:2]
        chosen += result or section.select(":scope > p")[:1]
    for block in chosen:
        block.attrs.setdefault("data-tag", "slide")


def _items(section: Tag, heading: str) -> list[Item]:
    """Return what is tagged in a section, with the prose around it as notes."""
    items: list[Item] = []
    notes: list[Tag] = []
    for passage in _passages(section):
        first = passage[0]
        after_formula = (
            items and not notes and items[-1].blocks[-1].css.match("div.math")
        )
        if after_formula and first.text.startswith("Here "):  # it names the symbols
            items[-1].blocks += passage
            continue
        if items and first.css.match("p.first, p[data-tag]"):
            # Only the paragraph just before an item leads up to it.
            items[-1].notes, notes = items[-1].notes + notes, []
        if any(block.get("data-tag") == "slide" for block in passage):
            _take_lead(passage, notes)
            _add(items, Item(heading, "text", passage, notes))
            notes = []
        elif first.css.match(_SPOKEN):
            notes += passage
    if items:
        items[-1].notes += notes
    return items


def _take_lead(passage: list[Tag], notes: list[Tag]) -> None:
    """Show a little more of the paragraph, for what an "it" or a "this" refers to."""
    words = len(passage[0].text.split())
    while notes and passage[0].css.match("p:not(.first, [data-tag])"):
        words += len(notes[-1].text.split())
        if words > _LEAD or re.match(r"\s*[(a-z]", notes[-1].text):
            return
        passage.insert(0, notes.pop())


def _add(items: list[Item], item: Item) -> None:
    """Add an item under its kind. A question comes twice: with its folds shut, and open."""
    box = item.blocks[0]
    if box.name == "figure":
        item.kind = "figure"
        width, height = (
            int(str(box.select("img")[0][key])) for key in ("width", "height")
        )
        box["data-shape"] = "tall" if height > _TALL * width else "wide"
    elif box.select("details"):
        question = copy(box)
        for fold in question.select(".dropdown:not(.choice), .choice summary ~ *"):
            fold.decompose()
        for fold in box(["details", "summary"]) + question(["details", "summary"]):
            fold.unwrap()
        explorer = items and items[-1].blocks[0].select_one(
            ".hwsn-explorer + figcaption p"
        )
        if box.css.match(".tip") and explorer:
            # The room predicts with the explorer in sight, and its caption could tell them.
            items[-1].notes += [
                explorer.select(".caption-text")[0].extract(),
                *item.notes,
            ]
            explorer.append(question)
        else:
            items.append(Item(item.heading, "question", [question], item.notes))
        item.kind, item.notes = "answer", []
    elif box.css.match(".admonition"):
        item.kind = "box"
    items.append(item)
