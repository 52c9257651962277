"""Turn a figure into pixels, and a captioned picture into notebook outputs.

Every picture is two outputs: the image, then its caption as Markdown. What only the
book's build needs travels in the first one's metadata, under ``"hwsn"``. The text
of the outputs is therefore the same in Jupyter, under nbval and in a build.
"""

from __future__ import annotations

import base64
import html
import io
import os
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from IPython.display import display

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL import Image

DPI = 180
CSS_PIXELS_PER_INCH = 100
_MATHS_OR_CODE = re.compile(r"((?<!\\)\$[^$]+\$|`[^`]+`)")

# With no kernel behind a widget, JupyterLab writes a bare error and ignores the picture beside it.
# Two rules spot that output by its lack of child elements, and show the next one in its place.
# A page that was opened before ipywidgets was installed shows the picture; the third says why.
_DEAD_WIDGET = ".jp-OutputArea-child:has(> .lm-Panel):not(:has(> .lm-Panel > *))"
_STAND_IN_STYLE = f"""<style>
{_DEAD_WIDGET}:has(+ * .hwsn-stand-in) > * {{ display: none; }}
{_DEAD_WIDGET} + * .hwsn-stand-in {{ display: block !important; }}
.jp-OutputArea-child:has(> .jp-RenderedImage) + * .hwsn-reload {{ display: block !important; }}
</style>"""


def build_target() -> str:
    """Return ``"latex"`` in a PDF build, another word in a site build, else ``""``."""
    return os.environ.get("HWSN_BUILD", "")


@dataclass(frozen=True)
class Description:
    """The words that go with a picture."""

    caption: str
    alt: str
    name: str | None = None

    def __post_init__(self) -> None:
        for argument in ("caption", "alt"):
            text = getattr(self, argument)
            if not isinstance(text, str) or not text.strip():
                raise ValueError(f"{argument} is {text!r}; expected some text")
            if re.search(r"[\x00-\x09\x0b-\x1f]", text):
                raise ValueError(
                    f"{argument} is {text!r}, with a control character; "
                    "expected a raw string (r'...') around TeX commands"
                )
            object.__setattr__(self, argument, " ".join(text.split()))
        if self.name is not None and not re.fullmatch(r"[a-z][a-z0-9-]*", self.name):
            raise ValueError(
                f"name is {self.name!r}; expected lower-case letters, digits and hyphens"
            )

    @property
    def markdown(self) -> str:
        """The caption, with anything that a browser could take for a tag disarmed."""
        parts = _MATHS_OR_CODE.split(self.caption)
        parts[::2] = [html.escape(part, quote=False) for part in parts[::2]]
        parts[1::2] = [
            part.replace("<", r"\lt ") if part.startswith("$") else part for part in parts[1::2]
        ]
        return "".join(parts)


def rasterise(figure: Figure) -> Image.Image:
    """Draw a figure once and return its pixels."""
    from PIL import Image

    from hwsn.display.canvas import Canvas

    figure.set_dpi(DPI)
    original = figure.canvas
    canvas = Canvas(figure)
    try:
        canvas.draw()
    finally:
        figure.set_canvas(original)
    pixels = canvas.buffer_rgba()
    return Image.frombuffer("RGBA", canvas.get_width_height(), pixels).convert("RGB")


def has_heat_map(figure: Figure) -> bool:
    """Whether brightness stands for a value, so that a dark page must not invert the figure."""
    return any(
        # Contours hold values even when they are given plain colours.
        artist.get_array() is not None and getattr(artist, "colors", None) is None
        for axes in figure.axes
        for artist in (*axes.collections, *axes.images)
    )


def png(image: Image.Image) -> bytes:
    """Encode for a notebook, where speed matters more than size."""
    buffer = io.BytesIO()
    image.save(buffer, "PNG", compress_level=2)
    return buffer.getvalue()


def webp(image: Image.Image) -> str:
    """Encode for the site, without loss, as base64."""
    buffer = io.BytesIO()
    image.save(buffer, "WEBP", lossless=True, method=1, quality=0)
    return _base64(buffer.getvalue())


def pdf(figure: Figure) -> str:
    """Encode as vector graphics for the printed book, as base64."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="pdf", dpi=DPI, metadata={"CreationDate": None})
    return _base64(buffer.getvalue())


def css_size(image: Image.Image) -> dict[str, int]:
    """Return the size at which a page should show an image."""
    scale = CSS_PIXELS_PER_INCH / DPI
    return {"width": round(image.width * scale), "height": round(image.height * scale)}


def publish(
    kind: str,
    image: Image.Image,
    description: Description,
    for_book: dict[str, Any],
    widget_bundle: dict[str, Any] | None = None,
) -> None:
    """Send a picture and its caption to the notebook."""
    still = _base64(png(image))
    data = (widget_bundle or {}) | {
        "image/png": still,
        "text/plain": f"<{kind}: run this cell to see it>",
    }
    size = css_size(image)
    words = {
        "caption": description.markdown,
        "alt": description.alt,
        "name": description.name,
    }
    metadata = {
        "image/png": {"width": size["width"], "alt": description.alt},
        "hwsn": words | size | for_book,
    }
    display(data, metadata=metadata, raw=True)
    # Set by a Jupyter server, and by the site. Under nbval, a further output would be a mismatch.
    if widget_bundle and "JPY_SESSION_NAME" in os.environ:
        stand_in = (
            f'{_STAND_IN_STYLE}<div class="hwsn-stand-in" style="display: none">'
            f'<img src="data:image/png;base64,{still}" alt="{html.escape(description.alt)}" '
            f'width="{size["width"]}"><p><em>Run the notebook to use the controls.</em></p></div>'
            '<p class="hwsn-reload" style="display: none"><b>The controls have not loaded.</b> '
            "Save the notebook, reload the browser page and run this cell again. If that does not "
            "help, install ipywidgets and anywidget where Jupyter itself is installed.</p>"
        )
        display({"text/html": stand_in}, metadata={}, raw=True)
    caption = {"text/markdown": f"**{kind}.** {description.markdown}"}
    display(caption, metadata={"hwsn_caption": True}, raw=True)


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode("ascii")
