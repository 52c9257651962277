"""What a reader does on a page: follow links, copy, print, and wait for it to load."""

import gzip
import io
import re
from urllib.parse import quote, urlsplit

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.site import SITE
from tests.browser.test_files import parse
from tests.browser.visit import DESKTOP, PHONE, TOUCH, Visit

pytestmark = pytest.mark.xdist_group("reading")

CHAPTER = "book/08_cluster.html"
# Compressed bytes up to the load event. At 1.6 Mbit/s these take 4.5 s.
FIRST_LOAD = 900_000


@pytest.fixture(scope="module")
def page(browser, site_url):
    with Visit(browser, site_url, CHAPTER) as visit:
        visit.settle()
        yield visit.page


def lightness(element):
    return np.asarray(Image.open(io.BytesIO(element.screenshot())).convert("L"))


def test_a_chapter_loads_little_before_its_mathematics(page, site, site_url):
    addresses = page.evaluate(
        """() => {
          const loaded = performance.getEntriesByType("navigation")[0].loadEventStart;
          const files = performance.getEntriesByType("resource");
          return files.filter((file) => file.startTime < loaded).map((file) => file.name);
        }"""
    )
    paths = {urlsplit(address.removeprefix(site_url)).path for address in addresses} | {CHAPTER}
    sizes = {path: len(gzip.compress((site / path).read_bytes())) for path in paths}
    assert any("tex-chtml" in path for path in paths)
    assert sum(sizes.values()) < FIRST_LOAD, sizes


def test_the_icons_are_drawn(page):
    assert lightness(page.locator(".bd-header-article .fa-download")).min() < 128
    favicon = """() => {
      const image = new Image();
      image.src = document.querySelector("link[rel~=icon]").href;
      return image.decode().then(() => image.naturalWidth);
    }"""
    assert page.evaluate(favicon) > 0


def test_no_heading_is_larger_or_bolder_than_its_parent(page):
    looks = page.evaluate(
        """() => ["h1", "h2", "h3"].map((level) => {
          const heading = document.createElement(level);
          document.querySelector("article section").append(heading);
          const { fontSize, fontWeight } = getComputedStyle(heading);
          heading.remove();
          return [parseFloat(fontSize), Number(fontWeight)];
        })"""
    )
    sizes, weights = np.diff(looks, axis=0).T
    assert np.all(sizes < 0) and np.all(weights <= 0)


def test_the_contents_light_the_section_in_view_on_the_way_down_and_up(page):
    sections = page.evaluate("[...document.querySelectorAll('section:has(> h2)')].map((s) => s.id)")
    for section in (sections[1], sections[3], sections[2], sections[0]):
        page.evaluate(
            """(id) => {
              const { top } = document.querySelector(`#${id} > h2`).getBoundingClientRect();
              scrollBy({ top: top - 0.25 * innerHeight, behavior: "instant" });
            }""",
            section,
        )
        page.locator(f".toc-entry > a.active[href='#{section}']").wait_for()
        # A little higher, the section before it fills the window. Its own heading is far above.
        page.evaluate("scrollBy({ top: -0.5 * innerHeight, behavior: 'instant' })")
        page.locator(f".toc-entry > a.active[href='#{section}']").wait_for(state="detached")
    page.evaluate("scrollTo({ top: 0, behavior: 'instant' })")


def test_a_quick_question_works_from_disk_by_keyboard_with_no_script(browser, site):
    with browser.new_context(java_script_enabled=False, offline=True) as context:
        page = context.new_page()
        page.goto((site / "book" / "02_lmmse.html").as_uri())
        choices = page.locator(".check").first.locator(".choice").all()
        borders = "(box) => getComputedStyle(box).borderColor"
        assert len({choice.evaluate(borders) for choice in choices}) == 1
        choices[0].locator("summary").focus()
        verdicts = {}
        for choice in choices:
            verdict = choice.locator("summary + p > strong").first
            assert not verdict.is_visible()
            page.keyboard.press("Enter")
            assert verdict.is_visible()
            verdicts[verdict.inner_text()] = choice.evaluate(borders)
            page.keyboard.press("Tab")
        assert set(verdicts) == {"Yes.", "No."} and verdicts["Yes."] != verdicts["No."]


@pytest.mark.slow
def test_the_list_of_chapters_shows_the_open_one(browser, site_url):
    in_sight = """() => {
      const link = document.querySelector(".bd-docs-nav a.current");
      const { top, bottom } = link.getBoundingClientRect();
      return 0 <= top && top < bottom && bottom <= innerHeight;
    }"""
    with Visit(browser, site_url, "book/notation.html") as visit:
        for name in ("glossary", "notation", "appendices/bibliography"):
            visit.page.goto(f"{site_url}book/{name}.html")
            visit.page.wait_for_function(in_sight)
        visit.resize(PHONE)
        visit.page.reload()
        visit.page.locator(".bd-header-article .primary-toggle").click()
        visit.page.wait_for_function(in_sight)


@pytest.mark.slow
def test_the_browsers_own_search_opens_a_solution(browser, site_url):
    solution = parse(SITE / CHAPTER).select_one(".solution section p")
    words = max(re.findall(r"[a-z]+(?: [a-z]+)+", solution.text), key=len).split()[1:-1]
    # A link to a piece of text is found in the same way, and a test can follow one.
    with Visit(browser, site_url, f"{CHAPTER}#:~:text={quote(' '.join(words))}") as visit:
        visit.page.locator(".solution > details[open]").wait_for()


@pytest.mark.slow
def test_a_heat_map_keeps_its_order_of_brightness_in_the_dark(browser, site_url):
    with Visit(browser, site_url, "book/09_algorithm_1.html") as visit:
        visit.settle()
        picture = visit.page.locator(".hwsn-heat-map img").first
        picture.scroll_into_view_if_needed()
        picture.evaluate("(image) => image.decode()")
        light = lightness(picture)
        visit.page.emulate_media(color_scheme="dark")
        visit.page.wait_for_function("document.documentElement.dataset.theme === 'dark'")
        assert np.corrcoef(light.ravel(), lightness(picture).ravel())[0, 1] > 0.9


@pytest.mark.slow
def test_a_link_into_a_folded_solution_opens_it(page):
    solution = page.locator(".solution").last
    assert page.locator(".solution > [open]").count() == 0
    inside = solution.locator("section").first.get_attribute("id")
    page.evaluate("(id) => { location.hash = id; }", inside)
    page.wait_for_function("document.querySelector('.solution > [open] :target')")
    page.reload()
    page.wait_for_function("document.querySelector('.solution > [open] :target')")
    assert page.locator(".solution > [open]").count() == 1


@pytest.mark.slow
def test_figures_are_dark_on_a_dark_page_and_print_is_not(page):
    picture, text = (
        page.locator("figure:not(.hwsn-heat-map) img").first,
        page.locator("article p:not(.hwsn-links)").first,
    )
    page.emulate_media(color_scheme="dark")
    page.wait_for_function("document.documentElement.dataset.theme === 'dark'")
    assert np.median(lightness(picture)) < 50 and lightness(picture).max() > 180
    page.emulate_media(media="print")
    page.wait_for_function("document.documentElement.dataset.theme === 'light'")
    assert np.median(lightness(picture)) == 255
    assert np.median(lightness(text)) > 200 and lightness(text).min() < 80
    page.emulate_media(media="screen")
    page.wait_for_function("document.documentElement.dataset.theme === 'dark'")
    page.emulate_media(color_scheme="light")


@pytest.mark.slow
def test_the_phones_contents_close_after_a_tap(page):
    page.set_viewport_size(PHONE)
    page.locator(".bd-header-article .secondary-toggle").click()
    page.locator("dialog[open] a[href='#summary']").click()
    page.wait_for_function("!document.querySelector('dialog[open]') && location.hash == '#summary'")
    page.wait_for_function("Math.abs(summary.getBoundingClientRect().top) < 200")


@pytest.mark.slow
def test_a_copied_example_has_no_prompts_or_output(browser, site_url):
    with Visit(browser, site_url, "book/appendices/api.html") as visit:
        visit.context.grant_permissions(["clipboard-read", "clipboard-write"])
        example = visit.page.locator("dl:has(> [id='hwsn.display.Slider']) .highlight").first
        assert ">>> " in example.inner_text() and "'0 dB'" in example.inner_text()
        example.hover()
        example.locator(".copybtn").click()
        copied = visit.page.evaluate("navigator.clipboard.readText()")
    assert copied.strip() == 'Slider("Total power", range(0, 21, 10), unit="dB").readouts'


@pytest.mark.slow
@pytest.mark.parametrize("from_disk", [False, True])
def test_opened_folds_outlast_a_reload_and_a_link(browser, site, site_url, from_disk):
    base, name = site.as_uri() + "/" if from_disk else site_url, "book/playground.html"
    with Visit(browser, base, f"{name}?clusters=1") as visit:
        page = visit.page
        folds = page.locator("article .dropdown > details")
        for index in 1, 2, 3, 2:
            folds.nth(index).locator("summary").click()
        page.goto(base + "search.html")
        for move in page.go_back, page.reload:
            move()
            assert folds.evaluate_all("(all) => all.flatMap((f, at) => f.open ? at : [])") == [1, 3]
        if not from_disk:
            visit.open_as_another_site(f"{name}?clusters=1")
            assert folds.count() and not page.locator("article details[open]").count()


@pytest.mark.slow
def test_a_page_works_where_storage_is_refused(browser, site_url):
    with Visit(browser, site_url, "search.html") as visit:
        page = visit.page
        page.add_init_script(
            """for (const name of ["localStorage", "sessionStorage"]) {
              const get = () => { throw new DOMException("Access is denied", "SecurityError"); };
              Object.defineProperty(window, name, { get, configurable: true });
            }"""
        )
        page.goto(f"{site_url}book/playground.html?clusters=1")
        page.locator("article .dropdown summary").first.click()
        page.get_by_role("button", name="Starve the network").click()
        page.locator(".pg-card").get_by_role("slider").fill("0")
        expect(page.locator(".pg-met")).to_be_visible()
        assert visit.errors == []


@pytest.mark.slow
def test_an_explorer_owns_up_to_a_slow_or_lost_frame_and_lets_a_finger_scroll(browser, site_url):
    with Visit(browser, site_url, "search.html", **TOUCH) as visit:
        page, waiting = visit.page, {}
        page.route("**/*.webp", lambda route: waiting.update({route.request.url: route}))
        page.goto(site_url + "book/labs/lab1_lmmse.html", wait_until="domcontentloaded")
        visit.settle()
        explorer = page.locator(".hwsn-explorer:has([type=range])").first
        slider, picture = explorer.locator("[type=range]").first, explorer.locator("img")
        explorer.scroll_into_view_if_needed()

        def move_to(position):
            slider.fill(position)
            expect(picture).to_have_css("opacity", "0.3")
            while (frame := picture.evaluate("(image) => image.src")) not in waiting:
                page.wait_for_timeout(50)
            return waiting.pop(frame)

        move_to("1").abort()
        expect(explorer.get_by_role("alert")).to_contain_text("could not be loaded")
        move_to("0").continue_()
        expect(picture).to_have_css("opacity", "1")
        expect(explorer.get_by_role("alert")).to_be_empty()

        assert visit.swipe(slider, 6, -100) > 50
        expect(slider).to_have_value("0")
        assert visit.swipe(slider, 170, 20) == 0
        expect(slider).to_have_value(slider.get_attribute("max"))


@pytest.mark.slow
def test_the_last_citation_is_marked_and_the_menu_button_suits_each_width(browser, site, site_url):
    name = "book/appendices/bibliography.html"
    last = parse(site / name).select(".citation")[-1]["id"]
    with Visit(browser, site_url, f"{name}#{last}") as visit:
        visit.settle()
        page = visit.page
        grounds = page.locator(".citation").evaluate_all(
            "(works) => works.map((work) => getComputedStyle(work).backgroundColor)"
        )
        assert grounds.count(grounds[-1]) == 1

        chapters, button = page.locator(".bd-docs-nav"), page.locator(".primary-toggle:visible")
        for width in 959, 960, 991, 992:
            page.set_viewport_size(DESKTOP | {"width": width})
            if width < 960:
                expect(chapters).not_to_be_visible()
                button.click()
                expect(page.locator("dialog[open] .bd-docs-nav")).to_be_visible()
                page.keyboard.press("Escape")
            else:
                button.click()
                expect(chapters).not_to_be_visible()
                button.click()
                expect(chapters).to_be_visible()
                assert not page.locator("dialog[open]").count()
