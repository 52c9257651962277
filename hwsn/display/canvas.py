"""The canvas on which every figure is drawn."""

import functools

from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg

_shared_renderer = functools.lru_cache(maxsize=4)(RendererAgg)


class Canvas(FigureCanvasAgg):
    """Shares its renderer, since Matplotlib caches typeset labels per renderer."""

    def get_renderer(self) -> RendererAgg:
        return _shared_renderer(*self.get_width_height(), self.figure.dpi)
