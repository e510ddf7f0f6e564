"""What is on board, summed up so that two stretches of a route merge in constant time."""

from math import inf
from typing import NamedTuple

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.route import is_reload
from metaroute.kernels.costing.tally import excess


class Load(NamedTuple):
    """Of one kind. All but `overload` is of the one trip that is still open."""

    overload: float  # of the closed trips
    delivery: float
    pickup: float
    peak: float  # the most on board
    release: float  # when the last of the goods is ready


NO_LOAD = Load(0.0, 0.0, 0.0, 0.0, -inf)


@inline
def load_of(delivery: float, pickup: float, release: float) -> Load:
    return Load(0.0, delivery, pickup, max(delivery, pickup), release)


@inline
def merge_loads(a: Load, b: Load) -> Load:
    return Load(
        a.overload + b.overload,
        a.delivery + b.delivery,
        a.pickup + b.pickup,
        max(a.peak + b.delivery, a.pickup + b.peak),
        max(a.release, b.release),
    )


@inline
def closed(load: Load, capacity: float) -> Load:
    """Once the open trip has reached a depot."""
    return Load(load.overload + excess(load.peak, capacity), 0.0, 0.0, 0.0, -inf)


@inline
def further_load(data: Data, stop: int, kind: int) -> Load:
    """A customer's, of a kind beyond the first."""
    return load_of(data.deliveries[stop, kind], data.pickups[stop, kind], -inf)


@optional(lambda data: len(data.load_worths))
def further_overload(data: Data, route: Route) -> float:
    """Of the kinds beyond the first, in units of that."""
    overload = 0.0
    for kind in range(len(data.load_worths)):
        overload += overload_with(data, kind, NO_LOAD, route, NO_LOAD)
    return overload


@kernel
def overload_with(data: Data, kind: int, before: Load, route: Route, after: Load) -> float:
    """Likewise for one kind, on these stops between those loads."""
    capacity = data.capacities[route.vehicle_type, kind]
    for index in range(route.count):
        if is_reload(data, route.stops[index]):
            before = closed(before, capacity)
        else:
            before = merge_loads(before, further_load(data, route.stops[index], kind))
    return closed(merge_loads(before, after), capacity).overload * data.load_worths[kind]
