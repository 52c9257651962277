"""Make a notebook that reads well without MyST: in VS Code, in Colab or on GitHub."""

import html
import re
from typing import Any

from nbformat.v4 import new_notebook

from hwsn_book.plain import Page, anchor
from tools.building.bibliography import Bibliography

Cell = dict[str, Any]

_FOLD_END = "</details>"


def how_to_run(text: str) -> Cell:
    """Return a notebook's first cell. Marking tells our words from a student's by its metadata."""
    return {
        "cell_type": "markdown",
        "id": "how-to-run",
        "metadata": {"hwsn": {"handed_out": text}},
        "source": text,
    }


def convert(
    notebook: dict[str, Any],
    page: Page,
    works: Bibliography,
    figures: list[str],
    setup: str,
) -> None:
    """Rewrite an executed notebook. `figures` names its pictures in order, and `setup` leads."""
    works.resolve(notebook)
    names = iter(figures)
    cells = [how_to_run(setup)]
    for cell in notebook["cells"]:
        tags = cell["metadata"].get("tags", [])
        if "quick" in tags:  # it checks a quick question's answer, and so would show it
            continue
        if cell["cell_type"] == "markdown":
            cell["source"] = page.plain(cell["source"]).strip("\n")
        name = None
        for output in cell.get("outputs", []):
            metadata = output.get("metadata", {})
            if "hwsn" in metadata:
                name = metadata.pop("hwsn")["name"]
            elif metadata.pop("hwsn_caption", False):
                kind, caption = re.split(
                    r"(?<=\.\*\*)", output["data"]["text/markdown"], maxsplit=1
                )
                number = next(names, "")
                note = " *Run the notebook for its controls.*" * (kind != "**Figure.**")
                heading = f"**{number}.**" if number else kind
                output["data"]["text/markdown"] = (
                    anchor(name) + heading + page.plain(caption) + note
                )
        if "solution" in tags and cells[-1]["source"].endswith(_FOLD_END):
            # No way of folding a code cell works in every viewer, so its text joins the box.
            box = cells[-1]["source"].removesuffix(_FOLD_END)
            cells[-1]["source"] = f"{box}{_as_markdown(cell)}\n\n{_FOLD_END}"
            continue
        if "hide-input" in tags:
            cell["metadata"] |= {"jupyter": {"source_hidden": True}, "cellView": "form"}
        cells.append(cell)
    notebook["cells"] = cells


def from_markdown(text: str) -> dict[str, Any]:
    """Make a notebook of a page that has no code."""
    cell = {"cell_type": "markdown", "id": "page", "metadata": {}, "source": text}
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return new_notebook(cells=[cell], metadata={"kernelspec": kernel})


def _as_markdown(cell: Cell) -> str:
    parts = [f"```python\n{cell['source']}\n```"]
    for output in cell["outputs"]:
        data = output.get("data", {})
        if "image/png" in data:
            picture = output["metadata"]["image/png"]
            parts.append(
                f'<img src="data:image/png;base64,{data["image/png"]}" '
                f'alt="{html.escape(picture["alt"])}" width="{picture["width"]}">'
            )
        elif "text/markdown" in data:
            parts.append(data["text/markdown"])
        else:
            text = output.get("text") or data.get("text/plain", "")
            parts.append(f"```text\n{text.rstrip()}\n```")
    return "\n\n".join(parts)
