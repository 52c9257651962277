from tools.building.bibliography import Bibliography

BIBTEX = r"""
@string{press = "A Press"}
@Book{ book , author = {Anna van M{\"u}ller and B. Nor}, year = 1993,
  title = "On {LMMSE}
           estimates", publisher = press, pages = {1--9}, doi = {10.0/a--b}}
"""


def test_any_valid_bibtex_is_read(tmp_path):
    (tmp_path / "works.bib").write_text(BIBTEX, encoding="utf-8")
    works, cited = Bibliography(tmp_path / "works.bib"), set()
    assert works.spell_out("{cite:t}`book`", cited) == "van Müller and Nor (1993)"
    assert works.listing(cited) == (
        "- van Müller, Anna; Nor, B. (1993). *On LMMSE estimates*. pp. 1–9, A Press. "
        "<https://doi.org/10.0/a--b>"
    )
