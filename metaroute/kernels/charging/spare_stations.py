"""Stations that pay although the battery does not need them, as short cuts or to pass the time.

The dynamic program takes it that earlier is always better, so these are tried one by one.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import Data, Route, leg_between
from metaroute.kernels.costing.route import visit_at
from metaroute.kernels.costing.tally import TOLERANCE
from metaroute.kernels.scheduling.schedule import walk_route
from metaroute.kernels.scheduling.sweeps import is_better

_TRIED = 2  # stations on each leg


@inline
def _added(data: Data, route: Route, a: Record, station: int, b: Record) -> tuple[float, float]:
    """The time that going by the station adds; and the lesser of that and the cost."""
    vehicle, visit = data.vehicles[route.vehicle_type], data.visits[station]
    there, onward = leg_between(data, vehicle, a, visit), leg_between(data, vehicle, visit, b)
    direct = leg_between(data, vehicle, a, b)
    time = there.time + onward.time - direct.time
    return time, -inf if direct.breach else min(time, there.cost + onward.cost - direct.cost)


@kernel
def _next_station(data: Data, route: Route, index: int, after: float) -> tuple[int, float]:
    """For the leg to a stop: the one that adds the least time above `after`, or else 0."""
    start = data.visits[data.vehicles[route.vehicle_type].start]
    origin = visit_at(data, route, index - 1) if index else start
    target, best, least = visit_at(data, route, index), 0, inf
    for station in range(data.places, data.places + data.stations):
        time, least_added = _added(data, route, origin, station, target)
        may_pay = data.charging.waits_cost or least_added < -TOLERANCE
        if may_pay and after < time < least and station not in (origin.place, target.place):
            best, least = station, time
    return best, least


@inline
def _insert(route: Route, index: int, stop: int) -> None:
    for at in range(route.count, index, -1):
        route.stops[at] = route.stops[at - 1]
    route.stops[index], route.count = stop, route.count + 1


@inline
def _remove(route: Route, index: int) -> None:
    route.count -= 1
    for at in range(index, route.count):
        route.stops[at] = route.stops[at + 1]


@optional(lambda data: data.charging.has_shortcuts or data.charging.waits_cost)
def add_spare_stations(data: Data, route: Route) -> None:
    """At most one on each leg, where the walk finds it better."""
    if route.count == 0 or data.vehicles[route.vehicle_type].battery == inf:
        return
    rate = data.charging.rate
    best, index = walk_route(data, route, rate), 0
    while index <= route.count and route.count < data.most_stops:
        chosen, time = 0, -inf
        for _ in range(_TRIED):
            station, time = _next_station(data, route, index, time)
            if station == 0:
                break
            _insert(route, index, station)
            shift = walk_route(data, route, rate)
            _remove(route, index)
            if is_better(data, shift, best, rate):
                best, chosen = shift, station
        if chosen:
            _insert(route, index, chosen)
        index += 2 if chosen else 1
