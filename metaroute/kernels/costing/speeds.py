"""Driving times under a speed profile. A drive's `time` is what it would take at factor 1."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.costing.data import Data


@inline
def road_of(data: Data, origin: int, target: int) -> int:
    return data.roads[origin, target] if data.has_roads else 0


@kernel
def _profiled_arrival(data: Data, road: int, clock: float, time: float) -> float:
    period = 0
    while data.speed_changes[road, period] <= clock:
        period += 1
    while True:
        change, factor = data.speed_changes[road, period], data.speed_factors[road, period]
        if (change - clock) * factor >= time:
            return clock + time / factor
        clock, time, period = change, time - (change - clock) * factor, period + 1


@inline
def arrival_from(data: Data, road: int, clock: float, time: float) -> float:
    return _profiled_arrival(data, road, clock, time) if data.has_profiles else clock + time


@kernel
def _profiled_departure(data: Data, road: int, arrival: float, time: float) -> float:
    period = 0
    while data.speed_changes[road, period] < arrival:
        period += 1
    while period > 0:
        change, factor = data.speed_changes[road, period - 1], data.speed_factors[road, period]
        if (arrival - change) * factor >= time:
            break
        arrival, time, period = change, time - (arrival - change) * factor, period - 1
    return arrival - time / data.speed_factors[road, period]


@inline
def departure_for(data: Data, road: int, arrival: float, time: float) -> float:
    if data.has_profiles and arrival < inf:
        return _profiled_departure(data, road, arrival, time)
    return arrival - time
