"""Routes are edited and cut without their stations, which are chosen when they are costed."""

import numpy as np

from metaroute.kernels.charging.labels import add_stations
from metaroute.kernels.compiler.jit import entry, inline, optional, shared
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.route import read_tour
from metaroute.kernels.costing.tally import Tally
from metaroute.kernels.scheduling.schedule import walk_route


@inline
def _key_of(route: Route) -> int:
    key = np.uint64(route.vehicle_type + 1) << np.uint64(32)
    for index in range(route.count):
        key = (key ^ np.uint64(route.stops[index] + 2)) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    return int(np.int64(key >> np.uint64(1)))


@optional(lambda data: data.has_batteries)
def walk_with_stations(data: Data, route: Route, rate: float) -> tuple[Tally, float]:
    """A search meets the same routes again and again, so the last ones are remembered."""
    charging, key = data.charging, _key_of(route)
    at = key % len(charging.known_keys)
    if charging.known_keys[at] != key or data.best_departure:
        add_stations(data, route)
        shift = walk_route(data, charging.route, rate)
        charging.known_keys[at] = 0 if data.fault.address else key
        charging.known_tallies[at], charging.known_ends[at] = shift.tally, shift.end
    return charging.known_tallies[at], charging.known_ends[at]


@inline
def walk_completed(data: Data, route: Route, rate: float) -> tuple[Tally, float]:
    """The tally and the end of a route that lacks only its stations."""
    if data.has_batteries:
        return walk_with_stations(data, route, rate)
    shift = walk_route(data, route, rate)
    return shift.tally, shift.end


@shared
def complete_tour(data: Data, route: Route, length: int) -> int:
    """From `Charging.bare` into `Charging.tour`. `route` is room to work in."""
    bare = data.charging.bare
    tour = data.charging.tour
    whole = data.charging.route
    mark = 0
    size = 0
    while mark < length:
        tour[size], size = bare[mark], size + 1
        mark = read_tour(route, bare, mark, length)
        add_stations(data, route)
        fits = size + whole.count + length - mark <= len(tour)
        written = whole if fits else route
        for index in range(written.count):
            tour[size], size = written.stops[index], size + 1
    return size


@entry
def with_stations(data: Data, route: Route, tour: Array) -> int:
    """Likewise, from any tour."""
    for index in range(len(tour)):
        data.charging.bare[index] = tour[index]
    return complete_tour(data, route, len(tour))
