"""Figures and explorers in the book's style.

Matplotlib and Pillow are imported only when something is drawn, as a browser may lack them.
"""

from hwsn.display.explorer import Explorer
from hwsn.display.figures import show, subplots
from hwsn.display.playground import Playground
from hwsn.display.remarks import remark
from hwsn.display.slider import Slider
from hwsn.display.style import COLOURS, cluster_line, line

__all__ = [
    "COLOURS",
    "Explorer",
    "Playground",
    "Slider",
    "cluster_line",
    "line",
    "remark",
    "show",
    "subplots",
]
