"""Make numbered figures out of what `hwsn.display` leaves in a notebook's outputs."""

import base64
import hashlib
import json
import os
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective
from sphinx.util.osutil import relative_uri

from hwsn_book import playground
from hwsn_book.outputs import NOTEBOOK_RAN

logger = logging.getLogger(__name__)


def extract(app: Sphinx, docname: str, notebook: NotebookNode) -> None:
    """Save each picture's files, and put a directive in place of its outputs."""
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        outputs = []
        for output in cell.outputs:
            metadata = output.get("metadata", {})
            if "hwsn" in metadata:
                picture = json.dumps(_save(app, docname, dict(metadata["hwsn"])))
                directive = f"```{{hwsn-picture}}\n{picture}\n```"
                outputs.append(
                    nbformat.v4.new_output("display_data", {"text/markdown": directive})
                )
            elif "hwsn_caption" not in metadata:
                if "image/png" in output.get("data", {}):
                    logger.warning(
                        "a picture has no caption or alt text; use hwsn.display.show",
                        location=docname,
                    )
                outputs.append(output)
        cell.outputs = outputs


def _save(app: Sphinx, docname: str, picture: dict[str, Any]) -> dict[str, Any]:
    if "pdf" in picture:
        file = _write(Path(app.doctreedir) / "stills", picture["pdf"], ".pdf")
        return picture | {
            "pdf": "/" + Path(os.path.relpath(file, app.srcdir)).as_posix()
        }
    page = app.builder.get_target_uri(docname)
    files = [
        _write(Path(app.outdir) / "_images", frame, ".webp")
        for frame in picture["frames"]
    ]
    for file, frame in zip(files, picture["frames"], strict=True):
        # For enlarge.js, as a page that was opened from disk can read only scripts.
        script = f'takePicture("data:image/webp;base64,{frame}");\n'
        file.with_suffix(".webp.js").write_text(script, encoding="ascii")
    return picture | {
        "frames": [relative_uri(page, f"_images/{f.name}") for f in files]
    }


def _write(folder: Path, encoded: str, suffix: str) -> Path:
    content = base64.b64decode(encoded)
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / (hashlib.sha256(content).hexdigest()[:16] + suffix)
    file.write_bytes(content)
    return file


def markup(picture: dict[str, Any], serial: int) -> str:
    """Return the HTML of a page's `serial`-th picture, with its controls if it has any."""
    sliders = picture.get("sliders", [])
    start = 0
    for slider in sliders:
        start = start * len(slider["readouts"]) + slider["start"]
    image = (
        f'<img class="hwsn-picture" loading="lazy" src="{escape(picture["frames"][start])}" '
        f'alt="{escape(picture["alt"])}" '
        f'width="{picture["width"]}" height="{picture["height"]}">'
    )
    if "playground" in picture:
        return playground.markup(picture["playground"], image)
    if not sliders:
        return image
    controls = "".join(
        _choice(slider, f"hwsn-{serial}-{index}")
        if slider["choice"]
        else _slider(slider)
        for index, slider in enumerate(sliders)
    )
    return (
        '<div class="hwsn-explorer" role="group" aria-label="Explorer" '
        f'data-frames="{escape(json.dumps(picture["frames"]))}">'
        f'<div class="hwsn-controls">{controls}</div>{image}</div>'
    )


def _choice(slider: dict[str, Any], group: str) -> str:
    label = escape(slider["label"])
    buttons = "".join(
        f'<label><input type="radio" name="{group}" autocomplete="off"'
        f"{' checked' * (index == slider['start'])}>{escape(readout)}</label>"
        for index, readout in enumerate(slider["readouts"])
    )
    return (
        f'<div class="hwsn-choice" role="radiogroup" aria-label="{label}">'
        f'<span class="hwsn-label">{label}</span><span class="hwsn-options">{buttons}</span></div>'
    )


def _slider(slider: dict[str, Any]) -> str:
    label, readouts = escape(slider["label"]), slider["readouts"]
    # A fixed width stops the track from moving under the pointer as the text changes.
    width = max(len(readout) for readout in readouts)
    return (
        f'<label><span class="hwsn-label">{label}</span>'
        f'<input type="range" min="0" max="{len(readouts) - 1}" step="1" '
        f'value="{slider["start"]}" autocomplete="off" aria-label="{label}" '
        f'data-readouts="{escape(json.dumps(readouts))}">'
        f'<span class="hwsn-readout" aria-hidden="true" style="min-width: {width}ch">'
        f"{escape(readouts[slider['start']])}</span></label>"
    )


class PictureDirective(SphinxDirective):
    """A figure described by one line of JSON. Only `extract` writes this directive."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        picture = json.loads("".join(self.content))
        words, messages = self.state.inline_text(picture["caption"], self.lineno)
        caption = nodes.caption("", "", *words)
        figure = nodes.figure(classes=["hwsn-figure"])
        if picture.get("heat_map"):
            figure["classes"].append("hwsn-heat-map")
        if "pdf" in picture:
            figure += nodes.image(uri=picture["pdf"], alt=picture["alt"], width="85%")
            settings = "; ".join(
                f"{slider['label']}: {slider['readouts'][slider['start']]}"
                for slider in picture.get("sliders", [])
            )
            if settings:
                caption += nodes.emphasis(
                    text=f" (A still of an explorer. {settings}.)"
                )
        else:
            serial = self.env.new_serialno("hwsn-picture")
            figure += nodes.raw(text=markup(picture, serial), format="html")
        figure += caption
        self.set_source_info(figure)
        if picture["name"]:
            self.options["name"] = picture["name"]
            self.add_name(figure)
        return [figure, *messages]


def setup(app: Sphinx) -> None:
    app.connect(NOTEBOOK_RAN, extract)
    app.add_directive("hwsn-picture", PictureDirective)
