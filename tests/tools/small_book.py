"""A book of a few pages, with the real settings, extension and library."""

import shutil

import nbformat
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tools.process import ROOT


def start_book(root):
    skipped = shutil.ignore_patterns("__pycache__")
    for name in ("book/_ext", "book/_static", "hwsn", "tools"):
        shutil.copytree(ROOT / name, root / name, ignore=skipped)
    files = "book/references.bib _config.yml conftest.py pyproject.toml README.md requirements.txt"
    for name in [*files.split(), "deno.json", "deno.lock"]:
        shutil.copy(ROOT / name, root / name)
    (root / "book" / "front.md").write_text("# Front\n", encoding="utf-8")
    return root


def write_page(root, name, words="", code="pass", stored=None):
    """Write a notebook that notes each of its runs in a file one folder up."""
    note = f"print({name!r}, file=open('../runs', 'a'), flush=True)"
    cells = [new_markdown_cell(f"# Page {name}\n{words}"), new_code_cell(f"{note}\n{code}")]
    if stored:
        cells[1].update(execution_count=1, outputs=[new_output("stream", text=stored)])
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    path = root / "book" / f"{name}.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


def write_contents(root, *names):
    chapters = [{"file": f"book/{name}"} for name in names]
    parts = [{"caption": "Part", "numbered": 2, "chapters": chapters}]
    toc = {"format": "jb-book", "root": "book/front", "parts": parts}
    (root / "_toc.yml").write_text(yaml.safe_dump(toc), encoding="utf-8")


def picture(slope):
    return (
        "from hwsn.display import show, subplots\nfig, ax = subplots()\n"
        f"ax.plot([0, {slope}])\nshow(fig, caption='A ramp.', alt='A line.')"
    )
