"""Labelling points on the side where the text meets fewest lines, points and other labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

_FONT_SIZE, _LETTER_WIDTH = 8, 5.2  # in points, as are all sizes here
_GAP, _CLEARANCE, _SPACING = 3.5, 1.0, 1.5
_SIDES = np.array([(1, 1), (-1, 1), (1, -1), (-1, -1), (0, 1), (0, -1), (1, 0), (-1, 0)])
_POINT_WEIGHT = 8  # covering a point or a label is as bad as covering so many dots of a line
_FILLED = 0.8  # about how much of its place in the figure a panel will take


def place_labels(
    axes: Any, points: np.ndarray, names: Sequence[str], segments: Sequence[np.ndarray]
) -> list[Any]:
    """Call it once the axes have their limits."""
    scale = _points_per_unit(axes)
    dots = [np.repeat(points * scale, _POINT_WEIGHT, axis=0)]
    for begin, end in (segment * scale for segment in segments):
        dots.append(np.linspace(begin, end, 2 + int(np.hypot(*(end - begin)) / _SPACING)))
    taken, labels = np.concatenate(dots), []
    for point, name in zip(points, names, strict=True):
        half = np.array([_LETTER_WIDTH * len(name), _FONT_SIZE]) / 2
        gaps = np.where(_SIDES.all(axis=1, keepdims=True), _GAP / 1.5, _GAP)
        offsets = np.concatenate([_SIDES * (half + far * gaps) for far in (1, 2.2)])
        centres = point * scale + offsets
        is_covered = (np.abs(taken - centres[:, None]) < half + _CLEARANCE).all(axis=2)
        best = int(is_covered.sum(axis=1).argmin())
        filling = centres[best] + np.array([(0, 0), *_SIDES]) * half
        taken = np.concatenate([taken, np.repeat(filling, _POINT_WEIGHT, axis=0)])
        style = {"ha": "center", "va": "center_baseline", "fontsize": _FONT_SIZE, "zorder": 5}
        labels.append(
            axes.annotate(name, point, tuple(offsets[best]), textcoords="offset points", **style)
        )
    return labels


def _points_per_unit(axes: Any) -> np.ndarray:
    """Estimated, since the layout is only settled when the figure is drawn."""
    rows, columns = axes.get_gridspec().get_geometry()
    size = _FILLED * 72 * axes.figure.get_size_inches() / (columns, rows)
    scale = size / np.abs([np.ptp(axes.get_xlim()), np.ptp(axes.get_ylim())])
    if axes.get_aspect() == "auto":
        return scale
    shape = np.array([1.0, axes.get_aspect()])
    return (scale / shape).min() * shape
