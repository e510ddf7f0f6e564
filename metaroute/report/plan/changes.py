"""What planning again has changed, on a timetable and on a map."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from metaroute.io.output.sketch import sketch_of
from metaroute.model.costing import Costing
from metaroute.model.errors import first_few
from metaroute.report.canvas import drawable

_SHADE, _MOST_NAMED = "#7B3294", 6
_NEW: dict[str, Any] = {"marker": "*", "ms": 11, "color": _SHADE, "linestyle": "", "zorder": 5}
_RING: dict[str, Any] = {"marker": "o", "mfc": "none", "mew": 0.8, "linestyle": "", "zorder": 4}


def mark_changes_in_time(
    axes: Any, costing: Costing, rows: np.ndarray, replans: Sequence[dict[str, Any]]
) -> None:
    """Every moment has a line. The marks are of the last."""
    *earlier, last = replans
    for each in earlier:
        axes.axvline(each["at"], color=_SHADE, linewidth=0.5, alpha=0.4)
    moment = costing.problem.show_time(last["at"])
    axes.axvline(last["at"], color=_SHADE, linewidth=1.2, label=f"planned again at {moment}")
    pairs = list(zip(costing.visits, rows, strict=True))
    if new := [(x.start, row) for x, row in pairs if x.customer in last["new"]]:
        axes.plot(*np.transpose(new), **_NEW, label="new order")
    if old := [(last["moved"][x.customer], row) for x, row in pairs if x.customer in last["moved"]]:
        axes.plot(*np.transpose(old), **_RING, ms=4, color=_SHADE, label="start as planned before")
    if cancelled := [f"{drawable(each, '?'):.20}" for each in last["cancelled"]]:
        names = first_few(cancelled, _MOST_NAMED)
        axes.set_title(f"{axes.get_title()}\ncancelled: {names}")


def mark_changes_on_map(axes: Any, costing: Costing, change: dict[str, Any]) -> list[Line2D]:
    problem, keys = costing.problem, list[Line2D]()
    points = np.array(sketch_of(problem)["points"])
    if settled := costing.settled:
        label = f"settled by {problem.show_time(change['at'])}"
        keys += axes.plot(*points[settled].T, **_RING, ms=8, color="black", label=label)
    if new := [each for each in problem.customers if problem.places[each].id in change["new"]]:
        keys += axes.plot(*points[new].T, **_NEW, label="new order")
    return keys
