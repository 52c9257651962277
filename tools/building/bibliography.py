"""Write citations out in plain Markdown, for notebooks that are read away from the site."""

import re
from pathlib import Path
from typing import Any

from pybtex.database import Entry, Person, parse_file
from pybtex.richtext import Text

# Code is matched first, so that an example of a citation is left as it is.
_CITATION = re.compile(r"(?s:```.*?```)|\{cite(?::([tp])s?)?\}`([^`]+)`")


class Bibliography:
    """The works in a BibTeX file."""

    def __init__(self, path: Path) -> None:
        self.works = parse_file(path, "bibtex", encoding="utf-8").entries

    def spell_out(self, text: str, cited: set[str]) -> str:
        """Turn each citation into names and a year, and add its key to `cited`."""

        def words(match: re.Match[str]) -> str:
            keys = [key.strip() for key in (match[2] or "").split(",")]
            if not all(key in self.works for key in keys):
                return match[0]  # the build reports an unknown key
            cited.update(keys)
            works = [self.works[key] for key in keys]
            if match[1] == "t":
                return ", ".join(f"{_surnames(work)} ({_field(work, 'year')})" for work in works)
            named = (f"{_surnames(work)}, {_field(work, 'year')}" for work in works)
            return f"({'; '.join(named)})"

        return _CITATION.sub(words, text)

    def listing(self, keys: set[str]) -> str:
        """Return those works as a list, in alphabetical order."""
        return "\n".join(sorted(f"- {_reference(self.works[key])}" for key in keys))

    def resolve(self, notebook: dict[str, Any]) -> bool:
        """Spell out a notebook's citations and list the works at its end. Say if it had any."""
        cited: set[str] = set()
        for cell in notebook["cells"]:
            if cell["cell_type"] == "markdown":
                cell["source"] = self.spell_out("".join(cell["source"]), cited)
        if cited:
            text = f"## References\n\n{self.listing(cited)}"
            cell = {"cell_type": "markdown", "id": "references", "metadata": {}, "source": text}
            notebook["cells"].append(cell)
        return bool(cited)

    def for_page(self, text: str) -> str:
        """Spell out the citations of a Markdown page, and its bibliography if it has one."""
        parts = re.split(r"(?s)```\{bibliography\}.*?```", text)
        return self.spell_out(self.listing(set(self.works)).join(parts), set())


def _plain(latex: str) -> str:
    return str(Text.from_latex(latex))


def _field(work: Entry, name: str) -> str:
    return _plain(work.fields.get(name, ""))


def _people(work: Entry) -> list[Person]:
    return work.persons.get("author") or work.persons.get("editor", [])


def _surnames(work: Entry) -> str:
    names = [_plain(" ".join(one.prelast_names + one.last_names)) for one in _people(work)]
    return f"{names[0]} et al." if len(names) > 2 else " and ".join(names)


def _reference(work: Entry) -> str:
    people = "; ".join(_plain(str(person)) for person in _people(work))
    forms = {"journal": "{}", "booktitle": "{}", "volume": "vol. {}", "pages": "pp. {}"}
    forms |= {"edition": "{} edition", "publisher": "{}", "howpublished": "{}"}
    details = [
        form.format(_field(work, name)) for name, form in forms.items() if name in work.fields
    ]
    text = f"{people} ({_field(work, 'year')}). *{_field(work, 'title')}*. {', '.join(details)}."
    doi = work.fields.get("doi")
    address = f"https://doi.org/{doi}" if doi else work.fields.get("url")
    return f"{text} <{address}>" if address else text
