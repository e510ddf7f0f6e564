"""What a model of one's own adds to a map. Each function returns its entries in the legend."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from metaroute.io.output.sketch import Sketch
from metaroute.report.canvas import drawable

_PALE = "#B0B0B0"
_SHADES = "#333333", "#7B3294", "#8C510A", "#01665E"


def draw_absent(
    axes: Any, points: np.ndarray, absent: Sequence[int], served: Sequence[int], size: float
) -> list[Line2D]:
    taken = set(map(tuple, points[list(served)]))
    if not (apart := [each for each in absent if tuple(points[each]) not in taken]):
        return []
    axes.scatter(*points[apart].T, s=size / 2, facecolors="white", edgecolors=_PALE, linewidths=0.6)
    return [Line2D([], [], color=_PALE, marker="o", mfc="white", linestyle="", label="not chosen")]


def draw_carried(
    axes: Any, points: np.ndarray, shades: dict[int, str], size: float
) -> list[Line2D]:
    """Those whom something other than the vehicle itself serves."""
    if not shades:
        return []
    axes.scatter(*points[list(shades)].T, c=list(shades.values()), s=size, marker="D", zorder=3)
    return [Line2D([], [], color="black", marker="D", linestyle="", label="not by the vehicle")]


def draw_lines(axes: Any, sketch: Sketch) -> list[Line2D]:
    """A map that is laid out from a matrix has no coordinates for them."""
    keys: dict[str, Line2D] = {}
    for line in sketch.get("lines", ()) if sketch["kind"] != "projected" else ():
        known = keys.get(line["label"])
        shade = known.get_color() if known else _SHADES[len(keys) % len(_SHADES)]
        style = {"color": shade, "linewidth": 1.4, "linestyle": ":", "zorder": 2}
        (drawn,) = axes.plot(*np.reshape(line["points"], (-1, 2)).T, **style)
        drawn.set_label(drawable(line["label"]))
        keys.setdefault(line["label"], drawn)
    return list(keys.values())
