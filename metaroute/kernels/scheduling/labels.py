"""The best departures by the built-in costs: the compiled twin of the reference's labels.

To be quick, it tries fewer starts where the limit on a shift binds, and follows curves less far.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.tally import NOISE, TIE_BREAK, excess
from metaroute.kernels.costing.ways import is_uneven
from metaroute.kernels.scheduling.stages import drive_stage, free_stages, list_times, narrow_stages

CURVE_PARTS = 4  # between two turning points, at first
_SAME_TIME = 1e-8
_HALVINGS, _PROBE = 8, 0.002  # of the steps along a curve; the second shows whether they could pay


@inline
def _is_less(overtime: float, cost: float, other_overtime: float, other_cost: float) -> bool:
    return overtime < other_overtime - NOISE or (
        overtime <= other_overtime + NOISE and cost < other_cost
    )


@inline
def _time_to_try(data: Data, stage: Record, index: int) -> float:
    """Its listed times, with each gap cut into equal parts. After the last comes infinity."""
    times, parts = data.timing.times, data.timing.parts
    at, part = (index, 0) if parts == 1 else divmod(index, parts)
    at += stage.first_time
    if part == 0:
        return times[at] if at < stage.end_time else inf
    if at + 1 >= stage.end_time:
        return inf
    return times[at] + part / parts * (times[at + 1] - times[at])


@inline
def _label_stage(data: Data, route: Route, at: int, first: int, end: int) -> int:
    """After one of labels[first:end], which are in order of time. Returns where its own end."""
    timing, stage, labels = data.timing, data.timing.stages[at], data.timing.labels
    count, index, most = end, 0, (at + 1) * (len(labels) // timing.stage_count)
    best, overtime, cost = -1, inf, inf  # of the best so far, had it paused from time 0
    while count < most:
        time = _time_to_try(data, stage, index)
        if time == inf and first == end:
            break
        if first < end and labels[first].ready <= time + _SAME_TIME:
            label, first = labels[first], first + 1
            own_cost = label.cost - stage.pause_cost * label.ready
            if not _is_less(label.overtime, own_cost, overtime, cost):
                continue
            best, overtime, cost = first - 1, label.overtime, own_cost
            if not stage.lowest < label.ready < min(time - _SAME_TIME, stage.highest):
                continue
            time = label.ready  # leaving at once
        else:
            index += 1
        if best >= 0:
            label, count = labels[count], count + 1
            label.ready, outside, charges = drive_stage(data, route, stage, time)
            label.previous, label.departure, label.overtime = best, time, overtime + outside
            label.cost = cost + stage.pause_cost * time + charges
    return count


@kernel
def _best_label(data: Data, route: Route, end: float) -> int:
    """Within the stages' bounds, or -1. Working past `end` is overtime."""
    timing, labels, first, count = data.timing, data.timing.labels, 0, 1
    list_times(data, route, end)
    labels[0].ready, labels[0].overtime, labels[0].cost = timing.stages[0].earliest, 0.0, 0.0
    for at in range(timing.stage_count):
        first, count = count, _label_stage(data, route, at, first, count)
    timing.first_last, timing.label_count, best = first, count, first
    for index in range(first, count):
        label = labels[index]
        label.overtime += excess(label.ready, end)
        label.cost += data.vehicles[route.vehicle_type].time_cost * label.ready
        if _is_less(label.overtime, label.cost, labels[best].overtime, labels[best].cost):
            best = index
    return best if best < count else -1


@inline
def _start_of(data: Data, index: int) -> float:
    while data.timing.labels[index].previous > 0:
        index = data.timing.labels[index].previous
    return data.timing.labels[index].departure


@kernel
def _offer(data: Data, index: int) -> None:
    """The stages take its departures, if it is the best yet."""
    timing, label = data.timing, data.timing.labels[max(0, index)]
    if index >= 0 and _is_less(label.overtime, label.cost, timing.overtime, timing.cost):
        timing.overtime, timing.cost = label.overtime, label.cost
        for at in range(timing.stage_count - 1, -1, -1):
            timing.stages[at].departure, label = label.departure, timing.labels[label.previous]


@inline
def _longest(data: Data, route: Route) -> float:
    """From the first departure."""
    vehicle = data.vehicles[route.vehicle_type]
    return vehicle.max_shift - data.visits[vehicle.start].service


@kernel
def _overrun(data: Data, route: Route, index: int) -> float:
    length = data.timing.labels[index].ready - _start_of(data, index)
    return excess(length, _longest(data, route))


@kernel
def _search_bounds(data: Data, route: Route) -> None:
    """If the best is too long, each start is tried by itself, up to one that would just fit."""
    timing, stage, free = data.timing, data.timing.stages[0], _best_label(data, route, inf)
    if free < 0 or _overrun(data, route, free) == 0.0:
        _offer(data, free)
        return
    lowest, highest, longest = stage.lowest, stage.highest, _longest(data, route)
    first, last = _start_of(data, free), min(highest, timing.labels[free].ready - longest)
    ratings_count = timing.rate > 2 * TIE_BREAK * data.worths.cost
    if is_uneven(data) or data.has_several_windows or ratings_count:  # costs are not convex
        first, last = lowest, highest
    listed, count = stage.end_time - stage.first_time, 0
    for at in range(listed + timing.label_count - timing.first_last):
        if at < listed:
            start = timing.times[stage.first_time + at]
        else:
            start = timing.labels[timing.first_last + at - listed].ready - longest
        if first <= start <= last and count < len(timing.starts):
            timing.starts[count], count = start, count + 1
    for at in range(count):
        stage.lowest = stage.highest = timing.starts[at]
        _offer(data, _best_label(data, route, stage.lowest + longest))
    stage.lowest, stage.highest = lowest, highest


@inline
def _widest_choice(data: Data) -> float:
    timing, widest = data.timing, 0.0
    for at in range(timing.stage_count):
        stage = timing.stages[at]
        widest = max(widest, min(stage.highest, max(stage.opens, stage.departure)) - stage.lowest)
    return widest


@kernel
def _gains_within(data: Data, route: Route, reach: float) -> bool:
    """Search so far either side of the best departures."""
    timing, cost = data.timing, data.timing.cost
    for at in range(timing.stage_count):
        stage = timing.stages[at]
        stage.lowest = max(stage.earliest, stage.departure - reach)
        stage.highest = min(stage.latest, stage.departure + reach)
    _search_bounds(data, route)
    return timing.cost < cost - NOISE * abs(cost)


@kernel
def choose_departures(data: Data, route: Route) -> None:
    """Into the stages."""
    timing, vehicle = data.timing, data.vehicles[route.vehicle_type]
    timing.overtime = timing.cost = inf
    timing.parts = CURVE_PARTS if timing.is_curved else 1
    if timing.is_free and vehicle.time_cost == 0.0:
        narrow_stages(data)
        best = _best_label(data, route, inf)
        if best >= 0 and _overrun(data, route, best) == 0.0:
            _offer(data, best)
    if timing.cost == inf:
        free_stages(data)
        _search_bounds(data, route)
    reach, timing.parts = _widest_choice(data) if timing.is_curved else 0.0, 1
    if reach > _SAME_TIME and _gains_within(data, route, _PROBE * reach):
        for _ in range(_HALVINGS):
            reach /= 2
            _gains_within(data, route, reach)
