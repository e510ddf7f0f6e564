"""The curves and main effects of a grid."""

from collections.abc import Iterator
from itertools import groupby, product
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter

from metaroute.experiments.findings.sensitivity import Effect, Level, Runs, Sensitivity, feasible
from metaroute.report.canvas import (
    add_legend,
    colour,
    line_style,
    make_logarithmic,
    new_figure,
    say_bands,
    say_pricing,
    titled,
    wrapped,
)
from metaroute.report.page import Picture, picture
from metaroute.report.tables import Table, number

_CURVES = ("sensitivity", "sensitivity-2", "sensitivity-3", "sensitivity-4")
SENSITIVITY_FIGURES = (*_CURVES, "main-effects")

_MOST_ROWS, _MOST_LINES, _MOST_TICKS = 6, 10, 8
_LOGARITHMIC_FROM = 20  # the ratio of the largest value to the smallest
_PRICING = "each point's own model"


def sensitivity_blocks(grid: Sensitivity, folder: Path) -> Iterator[Picture | Table]:
    pooled = " The grid's other keys are pooled." if len(grid.levels) > 1 else ""
    for name, key in zip(_CURVES, grid.numeric_keys, strict=False):
        note = (
            f"Priced under {_PRICING}. Lines are medians of the feasible runs, and bands lie"
            f" between the quartiles.{pooled}"
        )
        if len(grid.instances) * len(grid.bases) > _MOST_ROWS:
            note += " The table has the instances and variants that are not drawn."
        yield picture(folder, name, _curves(grid, key), f"Sensitivity to {key}", note)
        yield _curve_table(grid, key, pooled)
    if len(grid.levels) > 1:
        levels = list(grid.main_effects())
        note = (
            "How far the feasible runs at each value lie from their instance's mean, averaged over"
            f" the other keys. Priced under {_PRICING}; 95% bootstrap intervals over seeds."
        )
        yield picture(folder, "main-effects", _effects_figure(levels), "Main effects", note)
        yield _effects_table(levels, note)


def _curves(grid: Sensitivity, key: str) -> Figure:
    """A row of cost, its parts and satisfaction for each instance and variant."""
    rows, values = list(product(grid.instances, grid.bases))[:_MOST_ROWS], grid.levels[key]
    names = list(dict.fromkeys(name for each, _ in rows for name in grid.part_names(each)))
    names = names[:_MOST_LINES]
    figure = new_figure(10.5, 2.6 * len(rows) + 0.9)
    panels = figure.subplots(len(rows), 3, squeeze=False)
    for (cost, parts, satisfaction), (instance, base) in zip(panels, rows, strict=True):
        runs = [feasible(grid.runs(instance, key, value, base)) for value in values]
        for axes, measure in ((cost, "objective"), (satisfaction, "satisfaction")):
            samples = [[run.row[measure] for run in each] for each in runs]
            _draw_band(axes, values, samples, {"color": "black", "marker": "o", "markersize": 4})
        for at, name in enumerate(names):
            samples = [
                [run.own_parts[name] for run in each if name in run.own_parts] for each in runs
            ]
            _draw_band(parts, values, samples, line_style(at))
        cost.set_title(wrapped(f"{titled(instance)}, {base}", 40), loc="left")
        satisfaction.yaxis.set_major_formatter(PercentFormatter(1))
        for axes, label in (
            (cost, "objective"),
            (parts, "total cost by term"),  # which the objective may count only in part
            (satisfaction, "satisfaction"),
        ):
            axes.set(xlabel=wrapped(key, 45), ylabel=label)
            _scale(axes, values)
    add_legend(figure, names)
    say_pricing(figure, _PRICING)
    say_bands(figure)
    return figure


def _draw_band(
    axes: Any, values: list[float], samples: list[list[float]], style: dict[str, Any]
) -> None:
    low, median, high = np.transpose(
        [np.quantile(each or [np.nan], (0.25, 0.5, 0.75)) for each in samples]
    )
    axes.plot(values, median, **style)
    axes.fill_between(values, low, high, color=style["color"], alpha=0.15, linewidth=0)
    axes.update_datalim([(value, np.nan_to_num(median).max()) for value in values], updatey=False)


def _scale(axes: Any, values: list[float]) -> None:
    if values[0] > 0 and values[-1] >= _LOGARITHMIC_FROM * values[0]:
        make_logarithmic(axes)
        if len(values) <= _MOST_TICKS:
            axes.set_xticks(values, [f"{value:g}" for value in values])
            axes.xaxis.set_minor_locator(NullLocator())


def _curve_table(grid: Sensitivity, key: str, pooled: str) -> Table:
    names = list(dict.fromkeys(name for each in grid.instances for name in grid.part_names(each)))

    def measures(runs: Runs) -> list[str]:
        good = feasible(runs)
        parts = ([run.own_parts[name] for run in good if name in run.own_parts] for name in names)
        costs = [[run.row["objective"] for run in good], *parts]
        return [
            f"{len(good)}/{len(runs)}",
            *(number(fmean(each) if each else None) for each in costs),
            number(fmean(run.row["satisfaction"] for run in good) if good else None, 3),
        ]

    rows = [
        [instance, base, f"{value:g}", *measures(grid.runs(instance, key, value, base))]
        for instance, base, value in product(grid.instances, grid.bases, grid.levels[key])
    ]
    header = ["instance", "variant", key, "feasible", "objective", *names, "satisfaction"]
    note = f"Means of the feasible runs, priced under {_PRICING}.{pooled}"
    return Table(f"Cost and satisfaction by {key}", header, rows, note, 2, keys=3)


def _effects_figure(levels: list[Level]) -> Figure:
    by_key = {key: list(each) for key, each in groupby(levels, lambda level: level.key)}
    heights = [0.75 + 0.25 * len(each) for each in by_key.values()]
    figure = new_figure(8.5, sum(heights) + 0.8)
    panels = figure.subplots(
        len(by_key), 2, sharex="col", sharey="row", squeeze=False, height_ratios=heights
    )
    for row, (key, own) in zip(panels, by_key.items(), strict=True):
        _draw_effects(row[0], [level.cost for level in own])
        _draw_effects(row[1], [level.satisfaction for level in own])
        row[0].set_yticks(range(len(own)), [wrapped(str(level.value)) for level in own])
        row[0].set_ylim(len(own) - 0.5, -0.5)
        row[0].set_title(wrapped(key, 50), loc="left")
    panels[-1, 0].set_xlabel("cost, % from the mean")
    panels[-1, 1].set_xlabel("satisfaction, points from the mean")
    say_pricing(figure, _PRICING)
    say_bands(figure)
    return figure


def _draw_effects(axes: Any, effects: list[Effect]) -> None:
    axes.axvline(0, color="#BBBBBB", linewidth=0.8)
    for at, effect in enumerate(effects):
        if effect.interval:
            axes.hlines(at, *effect.interval, color=colour(0))
        if effect.mean is not None:
            axes.plot(effect.mean, at, "o", color=colour(0), markersize=5)


def _effects_table(levels: list[Level], note: str) -> Table:
    def cells(effect: Effect) -> list[str]:
        return [number(effect.mean), " to ".join(map(number, effect.interval or (None,)))]

    rows = [
        [
            each.key,
            str(each.value),
            f"{each.feasible}/{each.runs}",
            *cells(each.cost),
            *cells(each.satisfaction),
        ]
        for each in levels
    ]
    header = [
        "key",
        "value",
        "feasible",
        "cost %",
        "95% interval",
        "satisfaction points",
        "95% interval",
    ]
    return Table("Main effects of the grid's keys", header, rows, note, 2)
