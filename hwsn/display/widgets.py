"""The live form of an explorer, made of ipywidgets."""

import html
from collections.abc import Callable

import ipywidgets
from PIL import Image

from hwsn.display import output
from hwsn.display.slider import Slider


def live_view(
    sliders: list[Slider],
    still: Image.Image,
    render: Callable[[tuple[int, ...]], Image.Image],
) -> ipywidgets.VBox:
    """Return the sliders above a picture that `render` redraws at each move."""
    width = f"{output.css_size(still)['width']}px"
    controls = [
        ipywidgets.SelectionSlider(
            options=slider.readouts,
            index=slider.start_index,
            description=slider.label,
            # Redrawing all through a drag would leave the picture trailing behind.
            continuous_update=False,
            style={"description_width": "initial"},
            layout={"width": width, "max_width": "98%"},
        )
        for slider in sliders
    ]
    picture = ipywidgets.Image(
        value=output.png(still),
        format="png",
        layout={"width": width, "max_width": "100%"},
    )
    problem = ipywidgets.HTML()

    def redraw(_change: object) -> None:
        try:
            image = render(tuple(control.index for control in controls))
        except Exception as error:
            # ipywidgets would swallow the error and leave a stale picture on show.
            message = html.escape(f"{type(error).__name__}: {error}")
            problem.value = f'<pre role="alert">{message}</pre>'
            picture.layout.visibility = "hidden"
        else:
            picture.value = output.png(image)
            problem.value = ""
            picture.layout.visibility = "visible"

    for control in controls:
        control.observe(redraw, names="index")
    return ipywidgets.VBox([*controls, problem, picture])
