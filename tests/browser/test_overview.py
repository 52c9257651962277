"""The book on one page prints on one sheet."""

import re

from tests.browser.visit import Visit


def test_it_prints_on_two_pages(browser, site_url):
    with Visit(browser, site_url, "book/overview.html") as visit:
        visit.settle()
        for paper in "A4", "Letter":
            margin = dict.fromkeys(["top", "right", "bottom", "left"], "0.5in")
            pdf = visit.page.pdf(format=paper, margin=margin)
            assert len(re.findall(rb"/Type /Page\b", pdf)) == 2, paper
