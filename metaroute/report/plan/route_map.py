"""Routes on a map."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from math import cos, floor, log10, radians
from typing import Any, NamedTuple

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from metaroute.io.output.sketch import Sketch, marks_of, sketch_of
from metaroute.model.costing import Costing
from metaroute.model.driving.timetable import Shift
from metaroute.model.plan import Plan
from metaroute.model.problem import ANYWHERE
from metaroute.model.travel import EARTH_RADIUS
from metaroute.report.canvas import colour, drawable
from metaroute.report.plan.labels import place_labels
from metaroute.report.plan.own_marks import draw_absent, draw_carried, draw_lines

_LABELS_PER_INCH, _MOST_WITH_DEPOT_LEGS, _MOST_IN_LEGEND = 7, 250, 10
_UNSERVED, _CHARGE = "#A0A0A0", "#F0E442"
_RETURN: Any = (0, (3, 2))  # the only use of dashes in any figure
_LONGEST, _ROOM = 0.3, 0.08  # in shares of the map's width and height


class Legend(NamedTuple):
    colours: list[Line2D]  # of trips or vehicles; none if there are many
    keys: list[Line2D]  # what the markers and the dashes mean


def add_keys(figure: Figure, keys: list[Line2D]) -> None:
    """One legend below several maps."""
    if distinct := list({key.get_label(): key for key in keys}.values()):
        figure.legend(handles=distinct, loc="outside lower center", ncols=len(distinct))


def tours_of(plan: Plan, homes: list[int], ends: list[int]) -> list[list[list[int]]]:
    """Each vehicle's trips, with their depots. `homes` and `ends` are by vehicle type."""
    tours = []
    for route in plan.routes:
        home = homes[route.vehicle_type]
        depots = [home, *(route.reloads or [home] * (len(route.trips) - 1))]
        ways = zip(pairwise([*depots, ends[route.vehicle_type]]), route.paths, strict=True)
        tours.append([[a, *trip, *([b] if b != ANYWHERE else [])] for (a, b), trip in ways])
    return tours


def draw_plan(axes: Any, costing: Costing, one_colour: int | None = None) -> Legend:
    fleet = costing.problem.fleet
    tours = tours_of(costing.plan, [each.depot for each in fleet], [each.ends_at for each in fleet])
    legend = draw_routes(axes, sketch_of(costing.problem) | marks_of(costing), tours, one_colour)
    is_mixed, shifts = len({each.group for each in fleet}) > 1, costing.shifts
    if is_mixed and not legend.colours and one_colour is None:  # too many vehicles to list
        return legend._replace(colours=_counts_by_type(shifts))
    owners = shifts * len(legend.colours) if len(shifts) == 1 else shifts  # it has trips, then
    for handle, shift in zip(legend.colours, owners, strict=False):
        words = [_type_of(shift)] if is_mixed else []
        if costing.problem.has_skills and shift.vehicle.skills:
            words.append(f"{drawable(', '.join(sorted(shift.vehicle.skills)), ' '):.24}")
        handle.set_label(": ".join(filter(None, [str(handle.get_label()), "; ".join(words)])))
    return legend


def draw_panel(axes: Any, costing: Costing, routes: Sequence[int]) -> Legend:
    """Only these routes; all other customers are pale."""
    problem, plan = costing.problem, Plan(tuple(costing.plan.routes[at] for at in routes))
    tours = tours_of(plan, [x.depot for x in problem.fleet], [x.ends_at for x in problem.fleet])
    absent = sorted(set(problem.customers).difference(plan.customers))
    marks = {"absent": absent, "carried": marks_of(costing).get("carried", ())}
    return draw_routes(axes, sketch_of(problem) | marks, tours)


def _type_of(shift: Shift) -> str:
    name, number = shift.vehicle.name, shift.vehicle.group + 1
    return f"type {number}" if name == str(number) else drawable(name, f"type {number}", 24)


def _counts_by_type(shifts: list[Shift]) -> list[Line2D]:
    counts = Counter(map(_type_of, shifts))
    return [Line2D([], [], linestyle="", label=f"{count} of {x}") for x, count in counts.items()]


def draw_routes(
    axes: Any, sketch: Sketch, tours: list[list[list[int]]], one_colour: int | None = None
) -> Legend:
    """With `one_colour`, all trips take that one colour."""
    points, depots = np.array(sketch["points"]), sketch["depots"]
    inches = axes.figure.get_figwidth() / axes.get_gridspec().ncols
    small = len(_named(sketch)) <= _LABELS_PER_INCH * inches
    by_trip = len(tours) == 1
    groups = [[trip] for trip in tours[0]] if by_trip else tours
    legs: list[tuple[int, int, str]] = []
    carried, off_the_way = set(sketch.get("carried", ())), dict[int, str]()
    for index, trips in enumerate(groups):
        shade = colour(index if one_colour is None else one_colour)
        for trip in trips:
            legs += [(a, b, shade) for a, b in pairwise(x for x in trip if x not in carried)]
            off_the_way |= dict.fromkeys(carried.intersection(trip), shade)
    crowded = len(_named(sketch)) > _MOST_WITH_DEPOT_LEGS
    at_depots = 0.12 if crowded else 1.0 if small else 0.55
    for chosen, dashes, opacity in (
        ([leg for leg in legs if leg[1] < depots], _RETURN, min(0.55, at_depots)),
        ([leg for leg in legs if leg[0] < depots], "solid", at_depots),
        ([leg for leg in legs if min(leg[:2]) >= depots], "solid", 1.0),
    ):
        axes.add_collection(
            LineCollection(
                [points[[a, b]] for a, b, _ in chosen],
                colors=[leg[2] for leg in chosen],
                linewidths=0.6 if crowded else 1.2,
                linestyles=dashes,
                alpha=opacity,
            )
        )
    customers = range(depots, len(points) - sketch.get("stations", 0))
    served = [(b, shade) for _, b, shade in legs if b in customers]
    size = 22 if small else max(0.5, min(12, 3000 / len(points)))
    collects = set(sketch.get("pickups", ()))
    absent = sketch.get("absent", ())
    unserved = sorted(set(customers).difference((b for b, _ in served), off_the_way, absent))
    for marker, area, marked in (
        ("o", size, [each for each in served if each[0] not in collects]),
        ("^", 1.8 * size, [each for each in served if each[0] in collects]),
        ("X", 1.5 * size, [(each, _UNSERVED) for each in unserved]),
    ):
        places, shades = [place for place, _ in marked], [shade for _, shade in marked]
        axes.scatter(*points[places].T, c=shades, s=area, marker=marker, linewidths=0, zorder=3)
    keys = _mark_depots_and_stations(axes, sketch, points, {end for leg in legs for end in leg[:2]})
    keys += draw_absent(axes, points, absent, [*(b for b, _ in served), *off_the_way], size)
    keys += draw_carried(axes, points, off_the_way, size) + draw_lines(axes, sketch)
    _frame(axes, sketch["kind"], points)
    if sketch["kind"] == "sphere":
        add_scale_bar(axes, sketch.get("unit", "km"))
    if small:
        _annotate(axes, sketch, points, legs)
    elif sketch.get("chooses_depots") and depots <= _LABELS_PER_INCH * inches:
        names = [drawable(id_, f"#{at}") for at, id_ in enumerate(sketch["ids"][:depots])]
        for label in place_labels(axes, points[:depots], names, []):
            label.set_fontweight("bold")
    word = "trip" if by_trip else "vehicle"
    handles = [
        Line2D([], [], color=colour(at), label=f"{word} {at + 1}") for at in range(len(groups))
    ]
    if collects:
        keys.append(Line2D([], [], color="black", marker="^", linestyle="", label="pickup"))
    if unserved:
        keys.append(Line2D([], [], color=_UNSERVED, marker="X", linestyle="", label="unserved"))
    if any(b < depots for _, b, _ in legs):
        keys.append(Line2D([], [], color="grey", linestyle=_RETURN, label="return to the depot"))
    return Legend(handles if len(groups) <= _MOST_IN_LEGEND else [], keys)


def _mark_depots_and_stations(
    axes: Any, sketch: Sketch, points: np.ndarray, used: set[Any]
) -> list[Line2D]:
    depots, keys = set(range(sketch["depots"])), []
    kinds = {"depot": (depots, "black")}
    if sketch.get("chooses_depots"):
        kinds = {"opened depot": (depots & used, "black"), "closed depot": (depots - used, "white")}
    stations = set(range(len(points) - sketch.get("stations", 0), len(points)))
    kinds |= {"station": (stations & used, _CHARGE), "unused station": (stations - used, "white")}
    for label, (marked, face) in kinds.items():
        shape, size = ("P", 6) if "station" in label else ("s", 6.5)
        style = {"marker": shape, "color": "black", "linestyle": "", "mfc": face, "mew": 0.7}
        if marked:
            keys += axes.plot(*points[sorted(marked)].T, **style, label=label, zorder=4, ms=size)
    return keys


def _named(sketch: Sketch) -> list[int]:
    """Of an order's parts at one point, only the first; and no absent row where another is."""
    firsts, absent = dict[tuple[Any, ...], int](), set(sketch.get("absent", ()))
    taken = {tuple(point) for at, point in enumerate(sketch["points"]) if at not in absent}
    for at, (id_, point) in enumerate(zip(sketch["ids"], sketch["points"], strict=False)):
        if at not in absent or tuple(point) not in taken:
            firsts.setdefault((id_, *point), at)
    return list(firsts.values())


def _annotate(
    axes: Any, sketch: Sketch, points: np.ndarray, legs: list[tuple[int, int, str]]
) -> None:
    named = _named(sketch)
    names = [drawable(sketch["ids"][at], f"#{at}") for at in named]
    labels = place_labels(axes, points[named], names, [points[[a, b]] for a, b, _ in legs])
    for label in labels[: sketch["depots"]]:
        label.set_fontweight("bold")
    for a, b, shade in legs:
        if b >= sketch["depots"] and (points[a] != points[b]).any():
            tail, head = (points[a] + share * (points[b] - points[a]) for share in (0.5, 0.6))
            axes.annotate(
                "",
                head,
                tail,
                arrowprops={
                    "arrowstyle": "-|>",
                    "color": shade,
                    "lw": 0,
                    "shrinkA": 0,
                    "shrinkB": 0,
                    "mutation_scale": 13,
                },
            )


def _frame(axes: Any, kind: str, points: np.ndarray) -> None:
    axes.margins(0.07)
    axes.autoscale_view()
    stretch = 1 / max(0.05, cos(radians(points[:, 1].mean()))) if kind == "sphere" else 1
    axes.set_aspect(stretch, adjustable="datalim")
    if kind == "projected":
        axes.set(xticks=[], yticks=[], xlabel="schematic: laid out from the matrix")
    else:
        axes.set(
            xlabel="longitude" if kind == "sphere" else "x",
            ylabel="latitude" if kind == "sphere" else "y",
        )


def add_scale_bar(axes: Any, unit: str) -> None:
    """Below the places, and true at their mean latitude, for which the axes' aspect was set."""
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    per_degree = radians(EARTH_RADIUS[unit]) / axes.get_aspect()
    height = (north - south) * axes.get_aspect()
    length = _round_length(_LONGEST * max(east - west, height) * per_degree)
    axes.update_datalim([(west, south - _ROOM * (north - south))], updatex=False)
    axes.autoscale_view()
    text = f"{length:,g} {unit}" + ("s" if unit == "mile" and length != 1 else "")
    style = {"frameon": False, "sep": 2, "borderpad": 0.5, "fontproperties": {"size": 8}}
    axes.add_artist(
        AnchoredSizeBar(axes.transData, length / per_degree, text, "lower left", **style)
    )


def _round_length(most: float) -> float:
    power = 10.0 ** floor(log10(most))
    return power * max(each for each in (1, 2, 5) if each == 1 or each * power <= most)
