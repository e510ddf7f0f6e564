"""Driving times under a speed profile. A drive's `time` is what it would take at factor 1."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.costing.data import Data


@inline
def has_profiles(data: Data) -> bool:
    return data.speeds.changes.shape[1] > 1


@kernel
def arrival_from(data: Data, road: int, clock: float, time: float) -> float:
    speeds, period = data.speeds, 0
    while speeds.changes[road, period] <= clock:
        period += 1
    while True:
        change, factor = speeds.changes[road, period], speeds.factors[road, period]
        if (change - clock) * factor >= time:
            return clock + time / factor
        clock, time, period = change, time - (change - clock) * factor, period + 1


@kernel
def departure_for(data: Data, road: int, arrival: float, time: float) -> float:
    if arrival == inf or not has_profiles(data):
        return arrival - time
    speeds, period = data.speeds, 0
    while speeds.changes[road, period] < arrival:
        period += 1
    while period > 0:
        change, factor = speeds.changes[road, period - 1], speeds.factors[road, period]
        if (arrival - change) * factor >= time:
            break
        arrival, time, period = change, time - (arrival - change) * factor, period - 1
    return arrival - time / speeds.factors[road, period]
