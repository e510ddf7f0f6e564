"""When each customer is reached on days that go differently, against its window."""

import numpy as np
from matplotlib.figure import Figure

from metaroute.model.costing import Costing
from metaroute.model.errors import InputError
from metaroute.model.uncertainty import Outlook
from metaroute.report.canvas import colour, drawable, new_figure, styled, title_of
from metaroute.report.plan.timetable_figure import show_clock_times

_MOST_STOPS = 110


def arrivals_figure(costing: Costing, outlook: Outlook) -> Figure:
    """A row per customer, in order of service. Of many, it shows those who are late most often."""
    if not costing.stops:
        raise InputError("this plan serves nobody, so it has no arrivals to draw")
    problem, chances = costing.problem, outlook.on_time
    shown = set(sorted(chances, key=chances.__getitem__)[:_MOST_STOPS])
    stops = [each for each in costing.stops if each.place in shown]
    rows, bands = np.arange(len(stops)), np.array([outlook.arrivals[x.place] for x in stops]).T
    windows = np.array(
        [
            (row, *ends)
            for row, place in enumerate(problem.places[each.place] for each in stops)
            for ends in place.windows or [(place.earliest, place.latest)]
        ]
    ).T
    times = np.append(bands, windows[1:][np.isfinite(windows[1:])])
    height = min(14.0, 2.2 + 0.2 * len(stops))
    thickness = min(11.0, 54 * (height - 1.6) / len(stops))
    with styled():
        figure = new_figure(8, height)
        axes, side = figure.subplots(1, 2, sharey=True, width_ratios=(4, 1))
        for at, ends, shade, share, label in (
            (windows[0], windows[1:].clip(times.min(), times.max()), "#DCE6EE", 1, "time window"),
            (rows, bands[::4], colour(0), 0.15, "arrival on 90% of days"),
            (rows, bands[1:4:2], colour(0), 0.5, "on half of them"),
        ):
            axes.hlines(at, *ends, color=shade, linewidth=thickness * share, label=label)
        planned = [each.arrival for each in stops]
        axes.scatter(planned, rows, s=thickness, color="black", label="as planned", zorder=3)
        names = [drawable(each.customer, f"#{each.place}") for each in stops]
        axes.set_yticks(rows, names, fontsize=min(8, thickness))
        show_clock_times(axes, problem)
        which = "stops" if len(stops) == len(chances) else f"the {len(stops)} latest stops"
        axes.set(
            ylim=(len(stops) - 0.3, -0.7), xlabel="time", ylabel=f"{which}, in order of service"
        )
        side.barh(rows, [100 * (1 - chances[each.place]) for each in stops], color="#CC0000")
        side.set(xlabel="days late (%)", xlim=(0, None))
        low, high = outlook.interval
        figure.suptitle(
            f"{title_of(problem)}: mean objective {(low + high) / 2:,.2f}"
            f" ± {(high - low) / 2:,.2f} (95%), on {len(outlook.costs):,} days"
        )
        figure.legend(loc="outside lower center", ncols=4)
    return figure
