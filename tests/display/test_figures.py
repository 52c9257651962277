import base64
import io
import subprocess
import sys

import matplotlib
import pytest
from PIL import Image

from hwsn.display import Explorer, Slider, output, show, subplots


def ramp(top=1):
    figure, axes = subplots(height=2)
    axes.plot([0, top])
    return figure


def decode(encoded):
    return Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB")


def test_a_figure_is_an_opaque_picture_and_then_its_caption(outputs):
    show(ramp(), caption="It rises\n  as $x$.", alt="A line.")
    (picture, metadata), (caption, _) = outputs
    assert decode(picture["image/png"]).getpixel((0, 0)) == (255, 255, 255)
    assert metadata["image/png"] == {"width": 640, "alt": "A line."}
    assert caption == {"text/markdown": "**Figure.** It rises as $x$."}


def test_the_site_gets_the_same_pixels_and_the_pdf_gets_vectors(outputs, monkeypatch):
    for target in ("html", "latex"):
        monkeypatch.setenv("HWSN_BUILD", target)
        show(ramp(), caption="Up.", alt="A line.")
    (picture, site), _, (_, printed), _ = outputs
    assert decode(site["hwsn"]["frames"][0]).tobytes() == decode(picture["image/png"]).tobytes()
    assert base64.b64decode(printed["hwsn"]["pdf"]).startswith(b"%PDF")


def test_sharing_a_renderer_leaks_nothing_between_figures():
    first = output.rasterise(ramp())
    pixels = first.tobytes()
    assert output.rasterise(ramp(-5)).tobytes() != pixels
    assert first.tobytes() == pixels
    assert output.rasterise(ramp()).tobytes() == pixels


def test_markup_in_a_caption_is_disarmed(outputs):
    show(ramp(), caption="<b>x</b> & $a<b$ `c<d`", alt="A line.")
    assert outputs[1][0]["text/markdown"].endswith(r"&lt;b&gt;x&lt;/b&gt; &amp; $a\lt b$ `c<d`")


@pytest.mark.parametrize(
    ("argument", "value"),
    [("caption", " "), ("caption", "$\theta$"), ("alt", None), ("name", "Fig 1"), ("figure", 3)],
)
def test_bad_input_names_the_argument(argument, value):
    with pytest.raises(ValueError, match=f"^{argument} .*expected"):
        show(**{"figure": ramp(), "caption": "Up.", "alt": "A line.", argument: value})


@pytest.mark.parametrize("height", [0, 30, float("nan")])
def test_a_bad_height_is_refused(height):
    with pytest.raises(ValueError, match="^height"):
        subplots(height=height)


def test_importing_loads_nothing_that_a_browser_may_lack():
    program = (
        "import sys; from hwsn.display import *; remark(True, 'all is well'); line('mse');"
        "print(*{'matplotlib', 'PIL', 'cycler'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).split() == []


@pytest.mark.parametrize(
    "draw",
    [
        lambda: show(ramp(), caption="A ramp.", alt="A line."),
        lambda: Explorer(
            lambda figure, top: figure.subplots().plot([0, top]),
            top=Slider("Top", [1, 2]),
            caption="A ramp.",
            alt="A line.",
        )._ipython_display_(),
    ],
)
def test_a_readers_matplotlibrc_changes_no_figure(outputs, tmp_path, draw):
    draw()
    settings = tmp_path / "matplotlibrc"
    settings.write_text("text.usetex: True\nlines.marker: x\n", encoding="utf-8")
    matplotlib.rc_file(settings)
    draw()
    usual, readers = (data["image/png"] for data, _ in outputs if "image/png" in data)
    assert usual == readers


GRID = [[0, 1], [2, 3]]


@pytest.mark.parametrize(
    ("draw", "expected"),
    [
        (lambda axes: axes.imshow(GRID), True),
        (lambda axes: axes.pcolormesh(GRID), True),
        (lambda axes: axes.tricontourf([0, 1, 0], [0, 0, 1], [0, 1, 2]), True),
        (lambda axes: axes.scatter([0, 1], [0, 1], c=[2, 3]), True),
        (lambda axes: axes.scatter([0, 1], [0, 1], color="red"), False),
        (lambda axes: axes.contour(GRID, colors="grey"), False),
        (lambda axes: axes.fill_between([0, 1], [1, 2]), False),
    ],
)
def test_the_site_is_told_when_brightness_stands_for_a_value(outputs, monkeypatch, draw, expected):
    monkeypatch.setenv("HWSN_BUILD", "html")
    figure, axes = subplots(height=1)
    draw(axes)
    show(figure, caption="A map.", alt="Colours.")
    assert outputs[0][1]["hwsn"]["heat_map"] is expected
