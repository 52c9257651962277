"""The search and the glossary."""

import re

import pytest

from tests.browser.test_files import parse
from tests.browser.visit import Visit

pytestmark = pytest.mark.xdist_group("search")

# Each query, and the chapter that must be among its first three hits.
QUERIES = {
    "Cramer-Rao": "06_crb",
    "cramér–rao bound": "06_crb",
    "cramer rao": "06_crb",
    "CRB": "06_crb",
    "CRLB": "06_crb",
    "CSI": "03_channel",
    "waterfilling": "07_tools",
    "Water filling": "07_tools",
    "KKT": "07_tools",
    "MMSE": "02_lmmse",
    "rayleigh fading": "01_network",
    "alternating optimization": "09_algorithm_1",
    "golden section": "07_tools",
    "Sobol": "15_schemes",
    "hwsn.water_fill": "api",
    "plan_training": "api",
}
HITS = """(query) => {
  showResults(query);
  return [...document.querySelectorAll("#search-results li")].map((item) => [
    item.querySelector("a").getAttribute("href"), item.querySelector("p").textContent]);
}"""


@pytest.fixture(scope="module")
def search(browser, site):
    # From disk, where a page may fetch nothing.
    with Visit(browser, site.as_uri() + "/", "search.html") as visit:
        yield lambda query: visit.page.evaluate(HITS, query)
        assert visit.errors == []


@pytest.mark.parametrize(("query", "page"), QUERIES.items())
def test_a_term_finds_its_chapter_with_readable_snippets(search, query, page):
    hits = search(query)
    assert any(f"/{page}.html" in address for address, _ in hits[:3]), hits[:3]
    for _, snippet in hits:
        assert snippet.strip() and not re.search(r"[\\$]|\b(np|ax)\.", snippet)


def test_every_name_in_the_glossary_finds_its_entry_however_it_is_typed(search, site):
    entries = parse(site / "book" / "glossary.html").select(".hwsn-term")
    assert len(entries) > 50
    missed = []
    for entry in entries:
        assert entry.select("a.internal"), entry.text
        others = re.match(r" \((.*?)\)\. ", entry.text.removeprefix(entry.strong.text))
        for name in [entry.strong.text, *(others[1].split(", ") if others else [])]:
            query = re.sub("[-–]", "", name).replace("é", "e").upper()
            if f"book/glossary.html#{entry['id']}" not in dict(search(query)[:3]):
                missed.append(name)
    assert missed == []


@pytest.mark.slow
def test_the_search_box_leads_to_results_and_a_query_stays_text(browser, site_url):
    with Visit(browser, site_url, "book/glossary.html") as visit:
        page = visit.page
        page.keyboard.press("Control+k")
        page.keyboard.type("BLUE\n")
        page.locator("#search-results a[href*='02_lmmse']").first.wait_for()
        page.locator(".bd-search-container input").fill("<img src=x> (zzyzx*")
        page.keyboard.press("Enter")
        page.get_by_text("Nothing was found for “<img src=x> (zzyzx*”").wait_for()
        assert visit.outside == visit.errors == []
