"""Labelling points on the side where the text meets fewest lines and points, and no other text."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.offsetbox import AnchoredOffsetbox
from matplotlib.text import Annotation

_FONT_SIZE, _GAP, _CLEARANCE, _SPACING = 8, 3.5, 0.5, 1.5  # in points, as are all sizes here
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)])
_GAPS = np.where(_SIDES.all(axis=1, keepdims=True), _GAP / 1.5, _GAP)
_REACHES = (1, 2.2, 4)  # in gaps; from further away, a label would seem to be another point's
_POINT_WEIGHT = 8  # covering a point is as bad as covering so many dots of a line


def place_labels(
    axes: Any, points: np.ndarray, names: Sequence[str], segments: Sequence[np.ndarray]
) -> list[Annotation]:
    """Earlier ones choose first. One that finds no free side is left out."""
    style = {"ha": "center", "va": "center", "fontsize": _FONT_SIZE, "in_layout": False}
    labels = [
        axes.annotate(name, point, (0, 0), textcoords="offset points", zorder=5, **style)
        for point, name in zip(points, names, strict=True)
    ]
    axes.add_artist(_Arranger(labels, segments))
    return labels


class _Arranger(Artist):
    """It moves the labels just before they are drawn: only then is the layout settled."""

    def __init__(self, labels: list[Annotation], segments: Sequence[np.ndarray]) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._labels, self._segments = labels, segments

    def draw(self, renderer: Any) -> None:
        axes: Any = self.axes
        scale = 1 / renderer.points_to_pixels(1.0)
        points = scale * axes.transData.transform([each.xy for each in self._labels])
        lines = [scale * axes.transData.transform(each) for each in self._segments]
        dots = np.concatenate([np.repeat(points, _POINT_WEIGHT, axis=0), *map(_dots_on, lines)])
        frame = scale * axes.bbox.get_points()
        boxes = (each for each in axes.artists if isinstance(each, AnchoredOffsetbox))
        taken = [scale * each.get_window_extent(renderer).get_points() for each in boxes]
        for label, point in zip(self._labels, points, strict=True):
            label.set_visible(True)
            half = scale * label.get_window_extent(renderer).size / 2 + _CLEARANCE
            offsets = np.concatenate([_SIDES * (half + far * _GAPS) for far in _REACHES])
            low, high = point + offsets - half, point + offsets + half
            harm = ((low[:, None] < dots) & (dots < high[:, None])).all(axis=2).sum(axis=1) * 1.0
            harm += _POINT_WEIGHT * np.repeat(np.subtract(_REACHES, 1), len(_SIDES)) / 2
            harm[((low < frame[0]) | (high > frame[1])).any(axis=1)] = np.inf
            for corner, opposite in taken:
                harm[((low < opposite) & (high > corner)).all(axis=1)] = np.inf
            best = harm.argmin()
            label.xyann = tuple(offsets[best])
            label.set_visible(bool(harm[best] < np.inf))
            if label.get_visible():
                taken.append(np.array([low[best], high[best]]))


def _dots_on(line: np.ndarray) -> np.ndarray:
    return np.linspace(line[0], line[1], 2 + int(np.hypot(*(line[1] - line[0])) / _SPACING))
