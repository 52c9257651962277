"""Fill the site's ``downloads`` folder: portable notebooks, the wheel, and a zip of them all."""

import json
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.errors import ExtensionError

import hwsn
from hwsn_book import portable
from hwsn_book.outputs import NOTEBOOK_RAN
from hwsn_book.plain import Label, Page
from tools.building.bibliography import Bibliography
from tools.files import write_whole

FOLDER = "downloads"
ZIP = "hwsn-book.zip"
WHEEL = f"hwsn-{hwsn.__version__}-py3-none-any.whl"
_README = Path(__file__).with_name("templates") / "README.txt"


def file_name(docname: str) -> str:
    """Return a page's name among the downloads. Jupyter Notebook would show Markdown raw."""
    return docname.removeprefix("book/") + ".ipynb"


def _kept(app: Sphinx, docname: str) -> Path:
    return Path(app.doctreedir, "executed", f"{docname}.json")


def _keep(app: Sphinx, docname: str, notebook: NotebookNode) -> None:
    """Save an executed notebook for later, as its numbers are known only once all are read."""
    if app.builder.format != "html":
        return
    copy = json.loads(json.dumps(notebook))
    for cell in copy["cells"]:
        for output in cell.get("outputs", []):
            output.get("metadata", {}).get("hwsn", {}).pop("frames", None)
    write_whole(_kept(app, docname), json.dumps(copy).encode())


def _labels(env: BuildEnvironment) -> dict[str, Label]:
    """Return every label in the book, with the name that the site gives it."""

    def numbered(word: str, docname: str, kind: str, label: str) -> Label:
        number = env.toc_fignumbers.get(docname, {}).get(kind, {}).get(label, ())
        return Label(file_name(docname), f"{word} {'.'.join(map(str, number))}".strip())

    standard = env.domaindata["std"]
    labels = {
        label: Label(file_name(docname), standard["labels"].get(label, [label])[-1])
        for label, (docname, _) in standard["anonlabels"].items()
        if docname in env.found_docs
    }
    for label, (docname, serial) in env.domaindata["math"]["objects"].items():
        equation = numbered(
            "", docname, "displaymath", nodes.make_id(f"equation-{label}")
        )
        labels[label] = equation._replace(name=f"({equation.name or serial})")
    for label, box in getattr(env, "proof_list", {}).items():
        labels[label] = numbered(
            box["realtype"].title(), box["docname"], box["countertype"], label
        )
    for label, box in getattr(env, "sphinx_exercise_registry", {}).items():
        if box["type"] == "exercise":
            labels[label] = numbered("Exercise", box["docname"], "exercise", label)
    return labels


def _figures(env: BuildEnvironment, docname: str) -> list[str]:
    numbers = env.toc_fignumbers.get(docname, {}).get("figure", {})
    return [f"Fig. {'.'.join(map(str, number))}" for number in numbers.values()]


def _how_to_run(app: Sphinx, file: str) -> str:
    up = "../" * file.count("/")
    if site := app.config.html_baseurl:
        wheel, alone = f"{site.rstrip('/')}/{FOLDER}/{WHEEL}", ""
    else:
        wheel = up + WHEEL
        alone = (
            f"Without the zip, take `{WHEEL}` from the download menu of the book's site, and put "
            "it beside this notebook (in Colab, upload it in the Files pane)"
        ) + (f", and leave out the `{up}` above." if up else ".")
    return (
        "**To run this notebook** you need Python 3.11 or later and the book's library, `hwsn`. "
        "If it is not installed, run this once, in a new cell:\n\n"
        f"```text\n%pip install {wheel}\n```\n\n"
        "Then delete that cell, save the notebook and **reload the browser page**, so that the "
        f"sliders can load.\n\nLinks to other pages work inside the book's zip, `{ZIP}`. {alone}"
    ).rstrip()


def _write_pages(app: Sphinx, folder: Path) -> list[Path]:
    env, works = app.env, Bibliography(Path(app.srcdir, app.config.bibtex_bibfiles[0]))
    texts = {
        name: Path(env.doc2path(name)).read_text(encoding="utf-8")
        for name in sorted(env.found_docs)
    }
    # The API reference exists only on the site; elsewhere there is help().
    texts = {name: text for name, text in texts.items() if "{eval-rst}" not in text}
    files, labels = frozenset(file_name(name) for name in texts), _labels(env)
    for docname, text in texts.items():
        page = Page(file_name(docname), files, labels)
        if str(env.doc2path(docname)).endswith(".md"):
            notebook = portable.from_markdown(page.plain(works.for_page(text)))
        else:
            notebook = json.loads(_kept(app, docname).read_bytes())
            setup = _how_to_run(app, page.file)
            portable.convert(notebook, page, works, _figures(env, docname), setup)
        text = json.dumps(notebook, indent=1, ensure_ascii=False)
        write_whole(folder / page.file, f"{text}\n".encode())
        # For navigation.js, as a page that was opened from disk can load only scripts.
        script = f"saveFile({json.dumps(Path(page.file).name)}, {json.dumps(text)});\n"
        write_whole(folder / f"{page.file}.js", script.encode())
    return [folder / file for file in sorted(files)]


def _build_wheel(folder: Path) -> None:
    project = Path(hwsn.__file__).parents[1]
    # From a copy, as setuptools leaves its working files beside the source.
    with tempfile.TemporaryDirectory() as copy:
        shutil.copytree(project / "hwsn", Path(copy, "hwsn"))
        for name in ("pyproject.toml", "README.md"):
            shutil.copy(project / name, copy)
        program = (
            "import sys, setuptools.build_meta as meta; meta.build_wheel(sys.argv[1])"
        )
        command = [sys.executable, "-c", program, str(folder)]
        result = subprocess.run(
            command, cwd=copy, capture_output=True, errors="replace"
        )
    if result.returncode:
        raise ExtensionError(f"setuptools could not make the wheel:\n{result.stderr}")


def _fill(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    folder = Path(app.outdir, FOLDER)
    files = _write_pages(app, folder)
    if not (folder / WHEEL).exists():  # a change to the library empties the folder
        _build_wheel(folder)
    with zipfile.ZipFile(
        folder / ZIP, "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as archive:
        for file in (*files, folder / WHEEL):
            archive.write(file, Path(Path(ZIP).stem, file.relative_to(folder)))
        readme = _README.read_text(encoding="utf-8")
        readme = readme.format(title=app.config.html_title, wheel=WHEEL)
        archive.writestr(f"{Path(ZIP).stem}/{_README.name}", readme)


def _offer(
    app: Sphinx,
    page: str,
    template: str,
    context: dict[str, Any],
    doctree: nodes.document | None,
) -> None:
    """Put these files in the download menu, in place of the page's MyST source."""
    for menu in context.get("header_buttons", []):
        if menu.get("label") != "download-buttons":
            continue
        is_notebook = context.get("page_source_suffix") == ".ipynb"
        offers = [
            (file_name(page), "notebook", "This notebook", "fa-file"),
            (ZIP, "zip", "All notebooks (.zip)", "fa-file-zipper"),
            (WHEEL, "wheel", "The library (.whl)", "fa-cube"),
        ]
        links = [
            {
                "type": "link",
                "url": context["pathto"](f"{FOLDER}/{name}", 1),
                "text": text,
                "icon": f"fas {icon}",
                "label": f"download-{kind}-button",
            }
            for name, kind, text, icon in offers[not is_notebook :]
        ]
        menu["buttons"] = [*links, menu["buttons"][-1] | {"text": "Print this page"}]


def setup(app: Sphinx) -> None:
    # Before `pictures` takes the pictures out.
    app.connect(NOTEBOOK_RAN, _keep, priority=400)
    app.connect("html-page-context", _offer, priority=900)
    app.connect("build-finished", _fill)
