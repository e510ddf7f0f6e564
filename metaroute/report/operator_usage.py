"""How often each operator was called, how well it did, and how long it took."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, PercentFormatter

from metaroute.report.canvas import colour, drawable, new_figure
from metaroute.report.tables import Table, number

Usages = Mapping[str, Mapping[str, Any]]  # by operator, as under `operators` in result.json

OPERATORS_NOTE = (
    "An operator's result is accepted if the search goes on from it, and improved if it is better"
    " than what the operator was given."
)
_MOST_DRAWN = 6  # variants


def operator_table(variants: Mapping[str, Usages]) -> Table:
    rows = [
        [
            variant,
            name,
            usage["kind"],
            *(number(usage[count], 0) for count in ("calls", "accepted", "improved")),
            number(usage["seconds"], 3),
        ]
        for variant, usages in variants.items()
        for name, usage in usages.items()
    ]
    header = ["variant", "operator", "kind", "calls", "accepted", "improved", "seconds"]
    return Table("Operators", header, rows, f"Summed over all runs. {OPERATORS_NOTE}", 3)


def operators_figure(searches: Mapping[str, Usages]) -> Figure:
    """A row of panels for each titled search."""
    shown = dict(list(searches.items())[:_MOST_DRAWN])
    heights = [0.9 + 0.3 * len(usages) for usages in shown.values()]
    figure = new_figure(9.5, sum(heights) + 0.3)
    grid = figure.subplots(len(shown), 4, sharey="row", squeeze=False, height_ratios=heights)
    for row, (title, usages) in zip(grid, shown.items(), strict=True):
        _draw_usages(row, usages)
        row[0].set_title(drawable(title), loc="left")
    return figure


def _draw_usages(row: Any, usages: Usages) -> None:
    def column(key: str) -> Any:
        return np.array([usage[key] for usage in usages.values()])

    kinds = column("kind").tolist()
    colours = [colour(list(dict.fromkeys(kinds)).index(kind)) for kind in kinds]
    calls = np.maximum(column("calls"), 1)
    panels = (
        ("calls", column("calls"), EngFormatter(sep="")),
        ("accepted", column("accepted") / calls, PercentFormatter(1)),
        ("improved", column("improved") / calls, PercentFormatter(1)),
        ("microseconds a call", 1e6 * column("seconds") / calls, EngFormatter(sep="")),
    )
    for axes, (label, values, ticks) in zip(row, panels, strict=True):
        axes.barh(range(len(usages)), values, color=colours)
        axes.set(xlabel=label, xlim=(0, 1.05 * values.max() or 1))
        axes.xaxis.set(major_locator=MaxNLocator(3), major_formatter=ticks)
    labels = [
        f"{drawable(name.removeprefix(f'{kind} '))} ({kind})"
        for name, kind in zip(usages, kinds, strict=True)
    ]
    row[0].set_yticks(range(len(usages)), labels)
    row[0].set_ylim(len(usages) - 0.5, -0.5)
