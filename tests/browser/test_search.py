"""The search and the glossary."""

import json
import random
import re
import string

import pytest

from tests.browser.site import PAGES
from tests.browser.test_files import parse
from tests.browser.visit import Visit

pytestmark = pytest.mark.xdist_group("search")

CHAPTERS = [name for name in PAGES if re.match(r"book/\d", name)]

# Each query, and the chapter that must be among its first three hits.
QUERIES = {
    "Cramer-Rao": "06_crb",
    "cramér–rao bound": "06_crb",
    "cramer rao": "06_crb",
    "CRB": "06_crb",
    "CRLB": "06_crb",
    "CSI": "01_network",
    "imperfect CSI": "03_channel",
    "waterfilling": "07_tools",
    "Water filling": "07_tools",
    "KKT": "07_tools",
    "MMSE": "02_lmmse",
    "rayleigh fading": "01_network",
    "alternating optimization": "09_algorithm_1",
    "algorithm 1": "09_algorithm_1",
    "golden section": "07_tools",
    "Sobol": "15_schemes",
    "D1": "05_bounds",
    "D₁": "05_bounds",
    "how do I estimate the channel?": "03_channel",
    "coherance time": "03_channel",
    "fisher info": "06_crb",
    "0.618": "07_tools",
    "hwsn.water_fill": "api",
    "plan_training": "api",
}
HITS = """(query) => {
  showResults(query);
  return [...document.querySelectorAll("#search-results li")].map((item) => [
    item.querySelector("a").getAttribute("href"), item.querySelector("p").textContent]);
}"""


# Those of the pairs of a query and an address whose first few hits lack the address.
MISSED = """([cases, few]) => cases.filter(([query, address]) =>
  !search(query).hits.slice(0, few).some(({ url, ids }) => `${url}#${ids[0]}` === address))"""


@pytest.fixture(scope="module")
def page(browser, site):
    # From disk, where a page may fetch nothing.
    with Visit(browser, site.as_uri() + "/", "search.html") as visit:
        yield visit.page
        assert visit.errors == []


@pytest.fixture(scope="module")
def search(page):
    return lambda query: page.evaluate(HITS, query)


@pytest.fixture(scope="module")
def glossary(site):
    """Each name in the glossary, with the address of its entry."""
    entries = parse(site / "book" / "glossary.html").select(".hwsn-term")
    assert len(entries) > 50
    names = []
    for entry in entries:
        assert entry.select("a.internal"), entry.text
        others = re.match(r" \((.*?)\)\. ", entry.text.removeprefix(entry.strong.text))
        for name in [entry.strong.text, *(others[1].split(", ") if others else [])]:
            names.append((name.replace("é", "e"), f"book/glossary.html#{entry['id']}"))
    return names


@pytest.mark.parametrize(("query", "chapter"), QUERIES.items())
def test_a_term_finds_its_chapter_with_readable_snippets(search, query, chapter):
    hits = search(query)
    assert any(f"/{chapter}.html" in address for address, _ in hits[:3]), hits[:3]
    for _, snippet in hits:
        assert snippet.strip() and not re.search(r"[\\$]|\b(np|ax)\.", snippet)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("neighbor", "neighbour"),
        ("behavior", "behaviour"),
        ("fusion center", "fusion centre"),
        ("analog", "analogue"),
        ("optimizing", "optimising"),
        ("covarience", "covariance"),
        ("Raleigh fading", "Rayleigh fading"),
        ("gaussain", "Gaussian"),
        ("estimater", "estimator"),
        ("piolt", "pilot"),
        ("fadnig", "fading"),
        ("plan_traning", "plan_training"),
        ("solution 4.2", "exercise 4.2"),
        ("answer to excercise 4.2", "exercise 4.2"),
        ("solutions to 4.2", "exercise 4.2"),
        ("zeta^2", "ζ²"),
        ("theta", "θ"),
        ("sigma_v", "σ_v²"),
        ("h hat", "ĥ"),
        ("what is the MSE?", "MSE"),
        ("what does CSI mean", "CSI"),
    ],
)
def test_two_ways_to_ask_find_the_same(search, typed, meant):
    assert search(typed) == search(meant) != []


@pytest.mark.parametrize(
    ("query", "start"),
    [
        ("what is MSE", "book/glossary.html#term-mean-squared-error"),
        ("theta", "book/notation.html#symbol"),
        ("hwsn.water_fill", "book/appendices/api.html#hwsn.water_fill"),
        ("plan_traning", "book/appendices/api.html#hwsn.plan_training"),
        ("chapter 7", "book/07_tools.html"),
        ("homework 2", "book/02_lmmse.html#ex-lmmse-homework"),
    ],
)
def test_a_name_finds_its_owner_first(search, query, start):
    assert search(query)[0][0].startswith(start)


def test_a_subject_finds_chapters_and_not_lists_of_titles(search):
    best = [address for address, _ in search("power allocation")[:5]]
    assert not any(re.search("bibliography|further-reading", address) for address in best)
    assert any(re.match(r"book/\d", address) for address in best)


def test_a_symbol_is_not_found_across_two_words(search):
    # "the target" has the letters of "theta".
    marked = [snippet for _, snippet in search("theta")[:10]]
    assert not any("the target" in text and "θ" not in text for text in marked)
    assert sum("θ" in text for text in marked) >= 5


@pytest.mark.slow
def test_every_printed_number_finds_its_place(page, search, site):
    places = {}
    for name in CHAPTERS:
        article = parse(site / f"{name}.html").article
        for number in article.select(".caption-number, .eqno, h2 > .section-number"):
            label = number.text.strip("#. \n")
            if re.search(r"\d", label):
                query = f"section {label}" if "section-number" in number["class"] else label
                owner = number.find_parent(["div", "figure", "section"], id=True)
                places[query] = f"{name}.html#{owner['id']}"
    assert {"Exercise 4.2", "Fig. 9.1", "Theorem 2.1", "(2.1)", "section 2.1"} <= set(places)
    found = page.evaluate(f"(queries) => queries.map({HITS})", list(places))
    for (query, place), [(address, snippet)] in zip(places.items(), found, strict=True):
        assert address == place and (snippet.strip("… ") or "section" in query), query
    assert search("exercise 4.99") == []


def test_the_index_holds_no_solution_or_choice(site):
    def runs(text):
        words = re.findall(r"\w+", text)
        return {" ".join(words[start : start + 6]) for start in range(len(words) - 5)}

    script = (site / "searchindex.js").read_text(encoding="ascii")
    entries = json.loads(script[script.index("[") : script.rindex("]") + 1])
    for name in CHAPTERS:
        article = parse(site / f"{name}.html").article
        folds = article.select(".solution, .choice, .tip .dropdown")
        hidden = {id(text) for fold in folds for text in fold.strings}
        answers, others = set(), set()
        for text in article.strings:
            (answers if id(text) in hidden else others).update(runs(text))
        indexed = runs(" ".join(e["text"] for e in entries if e["url"] == f"{name}.html"))
        assert answers and len(others & indexed) > 100, name
        # A few words may also stand in the open, where a link or a formula divides them.
        assert len((answers - others) & indexed) < 5, (name, (answers - others) & indexed)


def test_every_name_in_the_glossary_finds_its_entry_however_it_is_typed(page, glossary):
    cases = [(re.sub("[-–]", "", name).upper(), address) for name, address in glossary]
    assert page.evaluate(MISSED, [cases, 3]) == []


def test_a_slip_at_any_letter_of_any_word_in_the_glossary_still_finds_its_entry(page, glossary):
    rng, seen, cases = random.Random(0), set(), []
    # A slip that spells another of the book's words is no slip that a search could know of.
    known = set(page.evaluate("[...wordCounts.keys(), ...SMALL_WORDS]"))
    for name, address in sorted(glossary, key=lambda pair: len(pair[0])):
        name = name.lower()
        for word in sorted(set(re.findall("[a-z]{4,}", name)) - seen):
            seen.add(word)
            slips = set()
            for at, letter in enumerate(word):
                slips.add(word[:at] + word[at + 1 : at + 2] + letter + word[at + 2 :])
                slips.add(word[:at] + rng.choice(string.ascii_lowercase) + word[at + 1 :])
            cases += [(name.replace(word, slip, 1), address) for slip in sorted(slips - known)]
    assert len(cases) > 2000
    # "prioe" is as near to "price" as to "prior", so it may find either.
    missed = page.evaluate(MISSED, [cases, 3])
    for query, _ in missed:
        found = page.evaluate("(query) => search(query)", query)
        assert found["mended"] and found["hits"][0].get("names"), query
    assert len(missed) < len(cases) / 200


def test_every_symbol_finds_a_row_of_the_notation_first(page):
    firsts = page.evaluate(
        """() => SEARCH_INDEX.filter(({ kind }) => kind === "symbol").flatMap(({ names }) => names)
          .filter((name) => /\\p{L}/u.test(name))
          .map((name) => [name, search(name).hits[0].kind])"""
    )
    assert len(firsts) > 100
    assert [name for name, kind in firsts if kind != "symbol"] == []


@pytest.mark.parametrize(
    ("query", "symbol"),
    [
        *[("F", "F(P, δ)"), ("f", "f"), ("K", "K_l"), ("Q", "Q(r)"), ("q", "q"), ("N", "N")],
        *[("n", "n"), ("delta", "δ"), ("Delta", "Δ"), ("D_c", "D_c"), ("d_c", "d_c")],
        *[("zeta^2", "ζ²"), (r"\sigma_v^{2}", "σ_v²"), ("what is G", "G(ĥ)"), ("p_TOT", "P_tot")],
    ],
)
def test_case_matters_in_a_symbol_but_its_arguments_do_not(page, query, symbol):
    assert symbol in page.evaluate("(query) => search(query).hits[0].names", query)


@pytest.mark.slow
def test_the_search_box_leads_to_results_and_a_query_stays_text(browser, site_url):
    with Visit(browser, site_url, "book/glossary.html") as visit:
        page = visit.page
        page.keyboard.press("ControlOrMeta+k")
        page.keyboard.type("BLUE\n")
        page.locator("#search-results a[href*='02_lmmse']").first.wait_for()
        for query, status in [
            ("<zzyzx> (qqq*", "Nothing was found for “<zzyzx> (qqq*”."),
            ("Raleigh zzyzx", "Showing results for “rayleigh”. No page has “zzyzx”."),
        ]:
            page.locator(".bd-search-container input").fill(query)
            page.keyboard.press("Enter")
            page.get_by_text(status).wait_for()
        assert visit.outside == visit.errors == []
