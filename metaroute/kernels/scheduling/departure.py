"""Choosing when a vehicle leaves, and where it pauses."""

from math import inf

from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.tally import NOISE, TIE_BREAK, excess
from metaroute.kernels.costing.walk import Shift, drive, drive_in_detail
from metaroute.kernels.scheduling.labels import choose_departures
from metaroute.kernels.scheduling.stages import hold_as_chosen, list_stages
from metaroute.kernels.scheduling.sweeps import suit_plugins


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
    hold_as_chosen(data, route)
    return drive_in_detail(data, route)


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
        needs_legs = data.has_plugins or data.is_uncertain
        return drive(data, route) if needs_legs else prompt
    return delayed
