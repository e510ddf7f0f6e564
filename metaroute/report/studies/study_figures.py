"""The figures of the studies."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from metaroute.model.costing import Costing
from metaroute.model.instance import Window
from metaroute.report.canvas import colour, drawable, new_figure, panels
from metaroute.report.plan.route_map import add_keys, draw_plan

_MOST_PLANS = 9


def plans_side_by_side(arrangements: Mapping[str, Sequence[Costing]]) -> Figure:
    """A panel each; where there are too many, the first and then the cheapest."""
    costs = {
        name: sum(each.objective for each in costings) for name, costings in arrangements.items()
    }
    first, *others = arrangements
    shown = [
        first,
        *(
            name
            for name in others
            if name in sorted(others, key=costs.__getitem__)[: _MOST_PLANS - 1]
        ),
    ]
    figure, grid = panels(len(shown), 3.7, 3.7)
    keys = []
    for axes, name in zip(grid, shown, strict=True):
        costings = arrangements[name]
        for at, costing in enumerate(costings):
            keys += draw_plan(axes, costing, at if len(costings) > 1 else None).keys
        flag = "" if all(each.feasible for each in costings) else " (INFEASIBLE)"
        axes.set_title(f"{drawable(name)}: {costs[name]:,.2f}{flag}")
    add_keys(figure, keys)
    return figure


def shares_figure(
    alone: Mapping[str, float], allocations: Mapping[str, Mapping[str, float]], pooling: str
) -> Figure:
    """For each owner: a bar for its cost alone, and one for its share under each rule."""
    bars = {"alone": alone, **allocations}
    figure = new_figure(7.5, min(14, 1.3 + 0.21 * len(alone) * (len(bars) + 1)))
    rows = np.arange(len(alone))
    axes, height = figure.add_subplot(), 1 / (len(bars) + 1)
    for at, (name, shares) in enumerate(bars.items()):
        shade = colour(at - 1) if at else "#BBBBBB"
        drawn = axes.barh(
            rows + at * height, list(shares.values()), height, color=shade, label=name
        )
        savings = [
            f"saves {1 - shares[x] / cost:.1%}" if at and cost > 0 else ""
            for x, cost in alone.items()
        ]
        axes.bar_label(drawn, savings, padding=3, fontsize=7)
    axes.set_yticks(rows + height * (len(bars) - 1) / 2, list(map(drawable, alone)))
    axes.margins(x=0.12, y=0.02)
    axes.invert_yaxis()
    axes.set(title=f"What each owner pays, with {pooling}", xlabel="cost")
    figure.legend(loc="outside lower center", ncols=len(bars))
    return figure


def shapes_figure(
    window: Window, shapes: Mapping[str, tuple[str, Callable[[float], float]]]
) -> Figure:
    """Functions of time around a window. `shapes` maps a title to an axis label and a function."""
    figure, grid = panels(len(shapes), 3.7, 2.4)
    margin = (window.latest - window.earliest) / 3
    times = np.linspace(window.earliest - margin, window.latest + margin, 1200)
    for axes, (title, (measure, shape)) in zip(grid, shapes.items(), strict=True):
        axes.plot(times, [shape(time) for time in times], color=colour(0))
        axes.set_xticks(
            window[:4],
            [
                f"{name}\n{time:g}"
                for name, time in zip(("ET", "ET*", "LT*", "LT"), window, strict=False)
            ],
        )
        axes.grid(axis="x", color="#DDDDDD")
        axes.set(title=title, ylabel=measure, xlabel="hour of the day")
    return figure
