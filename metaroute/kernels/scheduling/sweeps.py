"""Departures that suit the costs and limits of one's own: the twin of the reference's sweeps.

A plugin can depend on any time, so one departure after another is moved, from the last.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.route import is_reload
from metaroute.kernels.costing.tally import NOISE, TOLERANCE
from metaroute.kernels.costing.walk import Shift, drive_in_detail
from metaroute.kernels.scheduling.plugin_calls import with_plugins
from metaroute.kernels.scheduling.stages import free_stages, hold_as_chosen, list_times

_MOST_SWEEPS = 2
_MOST_PAUSES = 12  # on a longer route, only the departures from depots are moved
_PAUSES_TRIED = 3  # turning points either side of the present departure
_PROBE, _HALVINGS = 1e-3, 12  # the first as a share of the way to the next turning point


@inline
def _violation(data: Data, shift: Shift) -> float:
    tally, worths = shift.tally, data.worths
    return (
        tally.overtime / worths.overtime + tally.overdistance / worths.overdistance + tally.breach
    )


@inline
def _merits(data: Data, shift: Shift, rate: float) -> tuple[float, float, float, float]:
    cost = shift.tally.cost + rate * shift.tally.dissatisfaction
    return _violation(data, shift), cost, shift.tally.dissatisfaction, shift.end - shift.start


@kernel
def is_better(data: Data, shift: Shift, rival: Shift, rate: float) -> bool:
    own, other = _merits(data, shift, rate), _merits(data, rival, rate)
    for at in range(len(own)):
        if abs(own[at] - other[at]) > NOISE * max(1.0, abs(own[at])):
            return own[at] < other[at]
    return False


@optional(lambda data: data.best_departure and len(data.route_plugins))
def held(data: Data, route: Route, index: int, time: float) -> Shift:
    route.holds[index] = time
    return with_plugins(data, route, drive_in_detail(data, route))


@kernel
def _slide(
    data: Data, route: Route, index: int, start: tuple[float, Shift], goal: float, rate: float
) -> tuple[float, Shift]:
    """From a hold with its shift, at most as far as the goal, in steps that halve."""
    time, own = start
    step = goal - time
    if abs(step) * _PROBE <= TOLERANCE:
        return start
    if not is_better(data, held(data, route, index, time + _PROBE * step), own, rate):
        return start
    for _ in range(_HALVINGS):
        step /= 2
        for moved in (time + step, time - step):
            shift = held(data, route, index, moved)
            if is_better(data, shift, own, rate):
                time, own = moved, shift
                break
    return time, own


@inline
def _leaves_depot(data: Data, route: Route, stage: Record) -> bool:
    return stage.first == 0 or is_reload(data, route.stops[stage.first - 1])


@inline
def _times_around(data: Data, stage: Record, departure: float, reach: int) -> tuple[int, int]:
    at = int(stage.first_time)
    while at < stage.end_time and data.timing.times[at] <= departure:
        at += 1
    return max(at - reach, int(stage.first_time)), min(at + reach, int(stage.end_time))


@kernel
def _move(data: Data, route: Route, stage: Record, best: Shift, rate: float) -> Shift:
    """Try its turning points; then slide from the best, and from any beside a broken limit."""
    times, index, hold = data.timing.times, int(stage.first), route.holds[stage.first]
    first, end = int(stage.first_time), int(stage.end_time)
    if not _leaves_depot(data, route, stage):
        drive_in_detail(data, route)
        first, end = _times_around(data, stage, data.legs[index].departure, _PAUSES_TRIED)
    before = hold, best
    for at in range(first, end):
        found = own = times[at], held(data, route, index, times[at])
        was_broken, is_broken = _violation(data, before[1]) > 0.0, _violation(data, own[1]) > 0.0
        if at > first and was_broken != is_broken:
            kept, broken = (own, before) if was_broken else (before, own)
            found = _slide(data, route, index, kept, broken[0], rate)
        if is_better(data, found[1], best, rate):
            hold, best = found
        before = own
    for direction in (-1.0, 1.0):
        first, end = _times_around(data, stage, hold + direction * TOLERANCE, 1)
        goal = times[first] if direction < 0.0 else times[end - 1]
        hold, best = _slide(data, route, index, (hold, best), goal, rate)
    route.holds[index] = hold
    return best


@kernel
def _swept(data: Data, route: Route, best: Shift, rate: float) -> Shift:
    timing = data.timing
    for at in range(timing.stage_count - 1, -1, -1):
        stage = timing.stages[at]
        is_movable = timing.stage_count <= _MOST_PAUSES or _leaves_depot(data, route, stage)
        if is_movable and stage.end_time > stage.first_time + 1:
            best = _move(data, route, stage, best, rate)
    return best


@optional(lambda data: data.best_departure and len(data.route_plugins))
def suit_plugins(data: Data, route: Route, rate: float) -> Shift:
    """From leaving at once; or from the departures that the stages hold, if those are better."""
    timing, stages = data.timing, data.timing.stages
    free_stages(data)
    list_times(data, route, inf)
    hold_as_chosen(data, route)
    chosen = held(data, route, 0, stages[0].departure)
    for at in range(timing.stage_count):
        route.holds[stages[at].first] = stages[at].earliest
    best = held(data, route, 0, stages[0].earliest)
    for sweep in range(min(_MOST_SWEEPS, timing.stage_count)):
        best = _swept(data, route, best, rate)
        if sweep == 0 and is_better(data, chosen, best, rate):
            best = chosen
            hold_as_chosen(data, route)
    return best
