"""Choosing when a vehicle leaves, and where it pauses."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.route import is_reload
from metaroute.kernels.costing.tally import NOISE, TIE_BREAK, excess
from metaroute.kernels.costing.walk import Shift, drive, drive_in_detail
from metaroute.kernels.scheduling.labels import choose_departures
from metaroute.kernels.scheduling.plugin_calls import with_plugins
from metaroute.kernels.scheduling.stages import free_stages, list_stages, list_times


@optional(lambda data: data.best_departure)
def leave_best(data: Data, route: Route, rate: float) -> Shift:
    """With dissatisfaction at this price. The route keeps the holds."""
    for index in range(route.count + 1):
        route.holds[index] = -inf
    prompt = drive_in_detail(data, route)
    data.timing.rate = max(rate, TIE_BREAK * data.worths.cost) + data.dissatisfaction_price
    list_stages(data, route)
    if not data.soft and len(data.route_plugins) == 0:  # nothing is gained by waiting on the way
        first = data.timing.stages[0]
        first.earliest = min(first.latest, max(first.earliest, prompt.harmless_departure))
    choose_departures(data, route)
    if len(data.route_plugins):
        return suit_plugins(data, route, rate)
    _hold_as_chosen(data, route)
    return drive_in_detail(data, route)


@inline
def _hold_as_chosen(data: Data, route: Route) -> None:
    for at in range(data.timing.stage_count):
        route.holds[data.timing.stages[at].first] = data.timing.stages[at].departure


@optional(lambda data: data.best_departure and len(data.route_plugins))
def suit_plugins(data: Data, route: Route, rate: float) -> Shift:
    """The chosen departures; or if that is better, each trip held in turn, from the last."""
    timing, stages = data.timing, data.timing.stages
    free_stages(data)
    list_times(data, route, inf)
    _hold_as_chosen(data, route)
    chosen = with_plugins(data, route, drive_in_detail(data, route))
    for at in range(timing.stage_count):
        route.holds[stages[at].first] = stages[at].earliest
    best = _held(data, route, 0, stages[0].earliest)
    for at in range(timing.stage_count - 1, -1, -1):
        stage = stages[at]
        if at == 0 or is_reload(data, route.stops[stage.first - 1]):
            best_hold = route.holds[stage.first]
            for index in range(stage.first_time + 1, stage.end_time):
                shift = _held(data, route, stage.first, timing.times[index])
                if is_better(data, shift, best, rate):
                    best, best_hold = shift, timing.times[index]
            route.holds[stage.first] = best_hold
    if not is_better(data, chosen, best, rate):
        return best
    _hold_as_chosen(data, route)
    return chosen


@kernel
def _held(data: Data, route: Route, index: int, time: float) -> Shift:
    route.holds[index] = time
    return with_plugins(data, route, drive_in_detail(data, route))


@inline
def _merits(data: Data, shift: Shift, rate: float) -> tuple[float, float, float, float]:
    tally = shift.tally
    violation = tally.overtime / data.worths.overtime + tally.breach
    violation += tally.overdistance / data.worths.overdistance
    cost = tally.cost + rate * tally.dissatisfaction
    return violation, cost, tally.dissatisfaction, shift.end - shift.start


@kernel
def is_better(data: Data, shift: Shift, rival: Shift, rate: float) -> bool:
    own, other = _merits(data, shift, rate), _merits(data, rival, rate)
    for at in range(len(own)):
        if abs(own[at] - other[at]) > NOISE * max(1.0, abs(own[at])):
            return own[at] < other[at]
    return False


@inline
def leave_earliest(data: Data, route: Route) -> Shift:
    """At once; with a limited shift, late enough to avoid waiting.

    A limit that does not bind must not lower satisfaction.
    """
    prompt, limit = drive(data, route), data.vehicles[route.vehicle_type].max_shift
    if limit == inf:
        return prompt
    route.holds[0] = prompt.harmless_departure
    delayed = drive(data, route)
    route.holds[0] = -inf
    fits = excess(prompt.end - prompt.start, limit) == 0.0
    if fits and delayed.tally.dissatisfaction > prompt.tally.dissatisfaction + NOISE:
        return (
            drive(data, route) if len(data.route_plugins) or data.is_uncertain else prompt
        )  # for its legs
    return delayed
