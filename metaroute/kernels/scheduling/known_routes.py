"""What a route costs once it has its stations, times and breaks.

A search meets the same routes again and again, so the last ones are remembered.
"""

import numpy as np

from metaroute.kernels.charging.completion import choose_stations
from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.tally import Tally
from metaroute.kernels.scheduling.schedule import walk_route


@inline
def _key_of(route: Route, is_sketch: bool) -> int:
    key = np.uint64(2 * route.vehicle_type + (2 if is_sketch else 1)) << np.uint64(32)
    for index in range(route.count):
        key = (key ^ np.uint64(route.stops[index] + 2)) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    return int(np.int64(key >> np.uint64(1)))


@optional(lambda data: len(data.known.keys))
def recall_or_walk(data: Data, route: Route, rate: float, is_sketch: bool) -> tuple[Tally, float]:
    known, key = data.known, _key_of(route, is_sketch)
    at, rate = key & (len(known.keys) - 1), rate if data.chooses_times else 0.0
    entry = known.keys[at]
    if entry.key != key or entry.rate != rate:
        data.timing.is_sketch = is_sketch
        if data.has_batteries:
            choose_stations(data, route)
        shift = walk_route(data, data.charging.route if data.has_batteries else route, rate)
        data.timing.is_sketch = False
        entry.key, entry.rate, entry.end = 0 if data.fault.address else key, rate, shift.end
        known.tallies[at] = shift.tally
    return known.tallies[at], entry.end


@inline
def walk_completed(data: Data, route: Route, rate: float) -> tuple[Tally, float]:
    """The tally and the end of a route that lacks only its stations."""
    if len(data.known.keys):
        return recall_or_walk(data, route, rate, False)
    shift = walk_route(data, route, rate)
    return shift.tally, shift.end


@inline
def sketch(data: Data, route: Route, rate: float) -> Tally:
    """Its tally under choices that are quick to make, and may not be the best."""
    return recall_or_walk(data, route, rate, True)[0]
