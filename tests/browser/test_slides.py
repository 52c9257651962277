"""The slides, opened from disk with no connection, on a screen of 1280 by 720."""

import re
from contextlib import contextmanager
from pathlib import Path

import pytest
from bs4 import BeautifulSoup

from tests.browser.site import NOTEBOOKS

CHAPTERS = [Path(name).name for name in NOTEBOOKS if re.match(r"book/\d", name)]
SMALLEST_TEXT = 24  # pixels, which is 18 pt on a slide 7.5 inches high
SMALLEST_PICTURE = 1.25  # of its size in the chapter, unless it is as tall as the slide allows

_FAULTS = """([smallestText, smallestPicture]) => Reveal.getSlides().flatMap((slide, index) => {
  Reveal.slide(index);
  const faults = new Set(), heading = slide.firstElementChild.getBoundingClientRect();
  for (const part of slide.querySelectorAll(".body :not(mjx-container *), mjx-math")) {
    const box = part.getBoundingClientRect();
    if (!box.height) continue;
    if (box.left < 0 || box.right > 1280 || box.top < heading.bottom - 1 || box.bottom > 720)
      faults.add("overflows");
    if (parseFloat(getComputedStyle(part).fontSize) < smallestText && !part.matches("input"))
      faults.add("has small text");
    if (part.matches("img")) {
      const stretch = (side) => box[side] / part.getAttribute(side);
      const scale = Math.min(stretch("width"), stretch("height"));
      if (scale < smallestPicture && box.height < 620) faults.add("has a small picture");
    }
  }
  if (!slide.querySelector(".body").innerText.trim()) faults.add("is empty");
  if (slide.querySelector("merror, .math:not(:has(math))")) faults.add("shows TeX");
  return [...faults].map((fault) => `slide ${index + 1} ${fault}`);
})"""


@contextmanager
def deck(browser, site, name):
    errors = []
    with browser.new_context(viewport={"width": 1280, "height": 720}, offline=True) as context:
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("requestfailed", lambda request: errors.append(f"{request.url} {request.failure}"))
        page.goto((site / "slides" / f"{name}.html").as_uri())
        page.wait_for_selector(".reveal.ready")
        yield page
    assert errors == []


def faults(page):
    return page.evaluate(_FAULTS, [SMALLEST_TEXT, SMALLEST_PICTURE])


def go_to(page, selector):
    """Turn to the first slide that holds this, and return the slide's number."""
    page.locator(selector).first.evaluate(
        "(part) => Reveal.slide(Reveal.getSlides().indexOf(part.closest('section')))"
    )
    return number(page)


def number(page):
    return page.evaluate("Reveal.getIndices().h")


@pytest.mark.parametrize(
    "name",
    [pytest.param(n, marks=[] if n == "08_cluster" else pytest.mark.slow) for n in CHAPTERS],
)
def test_every_slide_fits_and_can_be_read(browser, site, name):
    with deck(browser, site, name) as page:
        assert faults(page) == []


def test_a_long_algorithm_carries_on_over_more_slides(browser, site, tmp_path):
    file = site / "slides" / "08_cluster.html"
    steps = "".join(f"<li><p>Step {step}</p></li>" for step in range(1, 31))
    box = f'<div class="item"><div class="proof admonition"><div><ol>{steps}</ol></div></div></div>'
    slide = f'<section class="box"><h2>Long</h2><div class="body">{box}</div></section>'
    text = re.sub("(?s)<section.*</section>", slide, file.read_text(encoding="utf-8"))
    (tmp_path / "slides").mkdir()
    text = text.replace("<head>", f'<head><base href="{file.as_uri()}">')
    (tmp_path / "slides" / "long.html").write_text(text, encoding="utf-8")
    with deck(browser, tmp_path, "long") as page:
        assert faults(page) == []
        shown = page.locator("ol").evaluate_all(
            "lists => lists.flatMap((ol) => [...ol.children].map("
            "(step, index) => [ol.start + index, step.textContent]))"
        )
        assert shown == [[step, f"Step {step}"] for step in range(1, 31)]


def test_each_chapter_links_to_a_deck_with_its_main_line_and_no_more(site):
    numbered = ":is(.eqno, .caption-number)"
    aside = (
        ":is(section:has(> .optional), #exercises, .dropdown, .proof:not(:has(> [class$=title])))"
    )
    for name in CHAPTERS:
        text = (site / "book" / f"{name}.html").read_text(encoding="utf-8")
        article = text[text.index("<article") : text.index("</article>")]
        page = BeautifulSoup(re.sub("(?s)<pre>.*?</pre>", "", article), "html.parser")
        file = site / "book" / page.find("a", string="Slides")["href"]
        slides = BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser")
        assert slides.h1.text == page.h1.text.rstrip("#")
        assert slides.select(".item li")[-1].text in page.find(id="summary").text
        for part in [*page.select(aside), *slides.select(".notes")]:
            part.extract()
        in_page, in_deck = (
            {tag.text.strip("# ") for tag in soup.select(numbered)} for soup in (page, slides)
        )
        tags = re.findall(r"(?:<!-- *|tag_)((?:no-)?slide)\b", text)
        assert len(in_page - in_deck) <= tags.count("no-slide"), name
        assert len(in_deck - in_page) <= tags.count("slide"), name
        assert not slides.select(".cell_input, .solution, details"), name


def test_giving_a_lecture(browser, site):
    with deck(browser, site, "08_cluster") as page:
        slide = page.locator("section.present")

        # A question comes first, and its verdicts on the next step.
        go_to(page, ".check")
        choices = slide.locator(".choice .admonition-title").all_inner_texts()
        assert len(choices) >= 3 and not re.search(r"\b(Yes|No)\.\s", slide.inner_text())
        page.keyboard.press("ArrowRight")
        assert slide.locator(".choice .admonition-title").all_inner_texts() == choices
        assert slide.inner_text().count("Yes.") == 1

        # A slider keeps the arrow keys, but not a clicker's.
        start = go_to(page, "[type=range]")
        slider, picture = slide.get_by_role("slider").first, slide.locator("img")
        slider.press("Home")
        first = picture.get_attribute("src")
        slider.press("ArrowRight")
        assert picture.get_attribute("src") != first and number(page) == start
        page.keyboard.press("PageDown")
        assert number(page) == start + 1
        page.keyboard.press("ArrowLeft")
        assert slider.input_value() == "1" and number(page) == start

        # Each slide is a page on paper.
        pages = re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))
        assert len(pages) == page.evaluate("Reveal.getTotalSlides()")

        # The notes are for the speaker alone.
        notes = slide.locator(".notes p:not(:has(.math))").first
        assert not notes.is_visible()
        with page.expect_popup() as speaker:
            page.keyboard.press("s")
        speaker.value.get_by_text(notes.text_content()).wait_for(timeout=60_000)
        assert number(page) == start

        speaker.value.close()
        page.add_style_tag(content=".opening p { height: 900px; font-size: 20px }")
        assert faults(page) == ["slide 1 overflows", "slide 1 has small text"]
