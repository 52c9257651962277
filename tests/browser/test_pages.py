"""Every page, in Chromium, served under a sub-path."""

from urllib.parse import quote

import pytest

from tests.browser.site import PAGES
from tests.browser.visit import PHONE, Visit

# A plain run opens one page of each kind, and checks the others' files and mathematics.
SAMPLE = ("book/welcome", "book/09_algorithm_1", "book/labs/lab1_lmmse", "book/notation")
assert set(SAMPLE) < set(PAGES)


def case(name):
    speed = [] if name in SAMPLE else [pytest.mark.slow]
    return pytest.param(name, marks=[pytest.mark.xdist_group(name), *speed])


@pytest.fixture(scope="session")
def tab(browser, site_url):
    with Visit(browser, site_url, "_static/favicon.svg") as visit:
        yield visit


@pytest.fixture(scope="module", params=[case(name) for name in PAGES])
def visit(tab, request):
    # One visit serves all the tests, as loading a page costs more than checking it.
    tab.open(f"{request.param}.html")
    tab.settle()
    return tab


def report(visit, faults):
    faults |= {"requests off the site": visit.outside, "console errors": visit.errors}
    found = [f"{kind}: {fault}" for kind, fault in faults.items() if fault]
    assert not found, "\n".join(found)


def typeset_all(visit, file):
    formulas = file.read_bytes().count(b'class="math ')
    return visit.page.locator("article mjx-container").count() >= formulas


def test_a_page_works(visit, site, site_url):
    assert typeset_all(visit, site / visit.page.url.removeprefix(site_url))
    faults = {
        "solutions that start open": visit.page.locator(".solution > details[open]").count(),
        "unrendered mathematics": visit.bad_mathematics(),
    }
    report(visit, faults)


@pytest.mark.slow
def test_every_control_of_a_page_changes_its_picture(visit):
    report(visit, {"dead sliders": visit.dead_sliders()})


@pytest.mark.slow
def test_a_page_suits_every_screen_and_reader(visit):
    visit.unfold()
    faults = {
        "pixels too wide on a desktop": visit.sideways_scroll(),
        "formulas that lose ink": visit.lost_ink(),
    }
    visit.resize(PHONE)
    faults["pixels too wide on a phone"] = visit.sideways_scroll()
    faults["formulas too wide for a phone"] = visit.wide_formulas()
    faults["cut off on a phone, with no sign"] = visit.cut_in_silence()
    visit.hollow_formulas()
    faults |= {
        "contrast in the dark": visit.contrast_faults("dark"),
        "contrast in the light": visit.contrast_faults("light"),
        "accessibility": visit.accessibility_faults(),
    }
    report(visit, faults)


def test_the_mathematics_of_the_unvisited_pages_is_typeset(browser, site, site_url, request):
    tests = [test for test in request.session.items if test.name.startswith("test_a_page_works[")]
    visited = {test.callspec.params["visit"] for test in tests}
    with Visit(browser, site_url, f"{PAGES[0]}.html") as visit:
        visit.settle()
        faults = {}
        for name in sorted(set(PAGES) - visited):
            visit.borrow_article(f"{site_url}{name}.html")
            faults[name] = visit.bad_mathematics()
            assert typeset_all(visit, site / f"{name}.html"), name
        report(visit, faults)

        spoilt = r"<article><p>\(\nonsense\)</p><p>\(x^\)</p><p>$5</p></article>"
        visit.borrow_article(f"data:text/html,{quote(spoilt)}")
        assert len(visit.bad_mathematics()) == 3


def test_the_site_works_from_files(browser, site):
    with Visit(browser, site.as_uri() + "/", "index.html") as visit:
        visit.page.wait_for_url(f"**/{PAGES[0]}.html")
        visit.page.locator(".bd-sidebar-primary a[href='01_network.html']").click()
        visit.page.wait_for_url("**/01_network.html")
        visit.settle()
        assert visit.page.locator("mjx-container").count() > 0
        assert visit.page.get_by_role("slider").count() > 0
        assert visit.bad_mathematics() == []
        assert visit.dead_sliders() == []
        assert visit.outside == []
        assert visit.errors == []


@pytest.mark.slow
def test_the_checks_notice_a_clipped_or_wide_formula(browser, site_url):
    with Visit(browser, site_url, "book/notation.html") as visit:
        visit.settle()
        visit.page.evaluate(
            r"""async () => {
              document.querySelector("article").innerHTML = `
                <p>Tall</p><div class="math">\\[\\left[\\frac{1}{x}\\right]^+\\]</div>
                <p>Wide</p><div class="math">\\[${"x + ".repeat(14)}x\\]</div>`;
              await MathJax.typesetPromise();
              await document.fonts.ready;
            }"""
        )
        assert visit.lost_ink() == visit.wide_formulas() == []
        visit.page.add_style_tag(content="mjx-container { max-height: 2.8em }")
        assert 'after "Tall"' in visit.lost_ink()
        visit.resize(PHONE)
        assert [name for name, _ in visit.wide_formulas()] == ['after "Wide"']


@pytest.mark.slow
def test_the_checks_notice_a_spoilt_page(browser, site_url):
    with Visit(browser, site_url, "book/01_network.html") as visit:
        visit.settle()
        visit.page.evaluate(
            r"""async () => {
              const explorer = document.querySelector(".hwsn-explorer");
              explorer.replaceWith(explorer.cloneNode(true));  // loses its listener
              const article = document.querySelector("article");
              article.insertAdjacentHTML("beforeend", `
                <p style="width: 3000px">\\(\\nonsense\\)</p><img src="missing.png">
                <p style="color: #ddd">Faint</p><pre>${"wide ".repeat(99)}</pre>`);
              await MathJax.typesetPromise();
              await fetch("/outside").catch(() => {});
            }"""
        )
        assert visit.dead_sliders()
        assert any("nonsense" in fault for fault in visit.bad_mathematics())
        assert visit.sideways_scroll() > 0
        assert any("wide wide" in text for text in visit.cut_in_silence())
        assert any("image-alt" in fault for fault in visit.accessibility_faults())
        assert any("Faint" in fault for fault in visit.contrast_faults("light"))
        assert [url.rpartition("/")[2] for url in visit.outside] == ["outside"]
        assert any("missing.png" in error for error in visit.errors)
