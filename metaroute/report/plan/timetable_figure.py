"""A plan's day against its windows."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from math import inf
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator

from metaroute.model.costing import Costing
from metaroute.model.problem import Problem
from metaroute.report.canvas import colour, drawable, new_figure
from metaroute.report.plan.changes import mark_changes_in_time

_MOST_LABELLED_STOPS = 110
_CHARGE_HEIGHT = 2.2  # in inches


def timetable_figure(
    costing: Costing, title: str, replans: Sequence[dict[str, Any]] = ()
) -> Figure:
    """A row per customer, in order of service, against its window; for many, per vehicle."""
    problem, stops = costing.problem, costing.visits
    labelled = len(stops) <= _MOST_LABELLED_STOPS
    sizes = [sum(len(trip.visits) for trip in shift.trips) for shift in costing.shifts]
    rows = np.arange(len(stops)) if labelled else np.repeat(np.arange(1, len(sizes) + 1), sizes)
    count = len(stops) if labelled else len(sizes)
    height = min(14.0, 2.2 + 0.2 * count)
    heights = [height, _CHARGE_HEIGHT] if problem.has_batteries else [height]
    figure = new_figure(8, sum(heights))
    axes, *below = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[
        :, 0
    ]
    windows = np.array([stop.terms.window[:4] for stop in stops])
    others = [
        (row, *x)
        for row, stop in zip(rows, stops, strict=True)
        for x in problem.places[stop.place].windows
    ]
    arrival, start, departure = np.array(
        [(stop.arrival, stop.start, stop.departure) for stop in stops]
    ).T
    finite = windows[np.isfinite(windows)]
    first = min(min(trip.departure for trip in costing.trips), finite.min(initial=inf))
    last = max(departure.max(), finite.max(initial=-inf), first + 1e-6)
    windows = windows.clip(first, last)
    row_height = 0.75 * 72 * (height - 1.6) / count

    def spans(
        begin: np.ndarray, end: np.ndarray, shade: str, label: str, thickness: float, at: Any = rows
    ) -> None:
        if (end > begin).any():
            axes.hlines(
                at,
                begin,
                end,
                color=shade,
                linewidth=max(0.3, min(11, row_height) * thickness),
                label=label,
            )

    if labelled and others:
        at, opens, closes = np.array(others).T
        spans(opens.clip(first, last), closes.clip(first, last), "#EEF2F6", "other window", 1, at)
    if labelled and finite.size:
        spans(windows[:, 0], windows[:, 3], "#DCE6EE", "time window", 1)
    if labelled and (windows[:, 1:3] != windows[:, ::3]).any():
        spans(windows[:, 1], windows[:, 2], "#A5D6C2", "preferred period", 1)
    sets_out = np.array([time for trip in costing.trips for time in trip.departures])
    spans(sets_out - [stop.pause for stop in stops], sets_out, colour(5), "pause before it", 0.25)
    spans(arrival, start, colour(4), "waiting", 0.25)
    charges = np.array([stop.place in problem.stations for stop in stops])
    spans(start[~charges], departure[~charges], "#222222", "service", 0.5, rows[~charges])
    spans(start[charges], departure[charges], colour(9), "charging", 0.5, rows[charges])
    if rests := _breaks_by_row(costing, rows):
        at, begins, ends = np.array(rests).T
        spans(begins, ends, colour(3), "break", 0.5, at)
    late = np.array([stop.late > 0 for stop in stops])
    for chosen, shade, label in ((~late, colour(0), "arrival"), (late, "#CC0000", "late arrival")):
        if chosen.any():
            axes.scatter(
                arrival[chosen],
                rows[chosen],
                s=min(20 if labelled else 6, max(1, row_height**2 / 2)),
                color=shade,
                linewidths=0,
                label=label,
                zorder=3,
            )
    _mark_trips(axes, costing, labelled)
    _mark_departures(axes, costing, rows)
    _shade_slow_hours(axes, costing, first, last)
    if labelled:
        names = [drawable(stop.customer, f"#{stop.place}") for stop in stops]
        axes.set_yticks(rows, names, fontsize=min(8, row_height))
    show_clock_times(axes, problem)
    axes.set(
        ylim=(rows[-1] + 0.7, rows[0] - 0.7),
        xlabel="time",
        ylabel="stops, in order of service" if labelled else "vehicle",
        title=title,
    )
    if replans:
        mark_changes_in_time(axes, costing, rows, replans)
    for panel in below:
        axes.set_xlabel("")
        _draw_charges(panel, costing)
    legend: Any = figure.legend(loc="outside lower center", ncols=5)
    for handle in legend.legend_handles:
        if hasattr(handle, "set_sizes"):
            handle.set_sizes([20])
        elif isinstance(handle, Line2D):
            handle.set_linewidth(5)
    return figure


def show_clock_times(axes: Any, problem: Problem) -> None:
    if problem.clock:
        axes.xaxis.set_major_locator(MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: problem.show_time(time)))


def _breaks_by_row(costing: Costing, rows: np.ndarray) -> list[tuple[int, float, float]]:
    """In the row of the stop that follows; on the way to a depot, of the one before."""
    by_stop = [
        (*stop.breaks, *(trip.breaks if stop is trip.visits[-1] else ()))
        for trip in costing.trips
        for stop in trip.visits
    ]
    return [(row, x.start, x.end) for row, own in zip(rows, by_stop, strict=True) for x in own]


def _draw_charges(axes: Any, costing: Costing) -> None:
    """A line for each electric vehicle, in its colour on the map."""
    for at, shift in enumerate(costing.shifts):
        if not shift.vehicle.battery:
            continue
        level, points = shift.vehicle.battery.capacity, []
        for trip in shift.trips:
            points.append((trip.departure, level))
            for stop in trip.visits:
                after = max(0.0, stop.charge) + stop.charged if stop.charged else stop.charge
                points += [
                    (stop.arrival, stop.charge),
                    (stop.start, stop.charge),
                    (stop.departure, after),
                ]
            points.append((trip.end, level := trip.charge))
        axes.plot(*np.array(points).T, color=colour(at), linewidth=1)
    axes.axhline(0, color="#BBBBBB", linewidth=0.5)
    axes.set(xlabel="time", ylabel="charge, by vehicle")


def _mark_departures(axes: Any, costing: Costing, rows: np.ndarray) -> None:
    """In the row of each trip's first customer."""
    firsts = np.cumsum([0, *(len(trip.visits) for trip in costing.trips[:-1])])
    departures = [trip.departure for trip in costing.trips]
    style = {"marker": ">", "s": 16, "color": colour(2), "linewidths": 0, "zorder": 3}
    axes.scatter(departures, rows[firsts], label="leaves the depot", **style)


def _shade_slow_hours(axes: Any, costing: Costing, first: float, last: float) -> None:
    """The darker, the slower the roads are on average, against their best."""
    profiles = [each for each in costing.problem.travel.profiles if each.changes]
    times = sorted(
        {first, last, *(time for each in profiles for time in each.changes if first < time < last)}
    )
    label = "slower traffic"
    for begin, end in pairwise(times if profiles else ()):
        speeds = [
            each.factors[bisect_right(each.changes, begin)] / max(each.factors) for each in profiles
        ]
        if (loss := 1 - fmean(speeds)) > 0:
            axes.axvspan(
                begin, end, color=colour(1), alpha=0.3 * loss, linewidth=0, zorder=0, label=label
            )
            label = "_"  # one entry in the legend


def _mark_trips(axes: Any, costing: Costing, labelled: bool) -> None:
    row = -0.5
    for vehicle, shift in enumerate(costing.shifts if labelled else (), 1):
        for number, trip in enumerate(shift.trips, 1):
            names = [f"vehicle {vehicle}"] if len(costing.shifts) > 1 else []
            if len(shift.trips) > 1:
                names.append(f"trip {number}")
            if len(costing.problem.load_kinds) > 1:
                peaks = zip(costing.problem.load_kinds, trip.peak_loads, strict=True)
                names += [f"{drawable(kind)} {load:.4g}" for kind, load in peaks]
            axes.text(
                1.01,
                row + len(trip.visits) / 2,
                ", ".join(names),
                transform=axes.get_yaxis_transform(),
                va="center",
                fontsize=7,
                color="#555555",
            )
            row += len(trip.visits)
            axes.axhline(row, color="#BBBBBB", linewidth=0.5)
