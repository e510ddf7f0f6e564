"""Each customer's nearest customers, in space and in time."""

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array, Record
from metaroute.kernels.costing.arcs import arc
from metaroute.kernels.costing.data import Data, travel_price

# Vidal et al. (2013) weigh forced waiting and forced lateness so.
_WAITING_WEIGHT, _LATENESS_WEIGHT = 0.2, 1.0
# Of a forced penalty, and of a forced miss of a preferred period.
_PENALTY_WEIGHT, _PREFERENCE_WEIGHT = 0.5, 0.15


@inline
def _mismatch(data: Data, one: Record, other: Record) -> float:
    """From 0 to 1: how seldom the two can stand side by side."""
    if one.is_backhaul != other.is_backhaul:
        return 1.0
    both = either = 0
    for vehicle_type in range(len(data.unfit)):
        unfit = data.unfit[vehicle_type, one.place] + data.unfit[vehicle_type, other.place]
        both, either = both + (unfit == 0), either + (unfit < 2)
    return 1.0 - both / max(1, either)


@kernel
def _remoteness(data: Data, a: Record, b: Record, per_time: float) -> float:
    """How badly `b` suits as the visit after `a`, in money."""
    way = arc(data.arcs, a, b)
    cost = travel_price(data, data.vehicles[0], way)
    if data.has_bars:
        cost *= 1.0 + _mismatch(data, a, b)
    if not data.timed:
        return cost
    gap = a.service + way.time
    waiting, soonest = max(0.0, b.wait_until - a.latest - gap), a.wait_until + gap
    apart = _WAITING_WEIGHT * waiting + _LATENESS_WEIGHT * max(0.0, soonest - b.hard_latest)
    if data.soft:
        late_rate, late = max(0.0, b.late_rate) + data.guide.per_lateness, soonest - b.latest
        cost += _PENALTY_WEIGHT * (max(0.0, b.early_rate) * waiting + late_rate * max(0.0, late))
    if data.soft and data.allowed_dissatisfaction < data.customers:
        too_soon = b.preferred_start - a.preferred_end - gap
        too_late = a.preferred_start + gap - b.preferred_end
        apart += _PREFERENCE_WEIGHT * max(0.0, max(too_soon, too_late))
    return cost + per_time * apart


@entry
def fill_neighbours(
    data: Data, candidates: Array, neighbours: Array, remoteness: Array, per_time: float
) -> None:
    """Row c of `neighbours` gets c's nearest, in order; `remoteness` is one row of scratch.

    `candidates` has a row for each customer, or one row for all. `per_time` is what a unit of
    driving time costs.
    """
    width = neighbours.shape[1]
    for customer in range(data.depots, data.places):
        found, row = 0, min(customer - data.depots, len(candidates) - 1)
        for column in range(candidates.shape[1]):
            other = candidates[row, column]
            if other == customer:
                continue
            a, b = data.visits[customer], data.visits[other]
            value = _remoteness(data, a, b, per_time)
            if data.timed or not data.arcs.symmetric:
                value = min(value, _remoteness(data, b, a, per_time))
            if found == width and value >= remoteness[width - 1]:
                continue
            found = min(found + 1, width)
            slot = found - 1
            while slot > 0 and remoteness[slot - 1] > value:
                remoteness[slot] = remoteness[slot - 1]
                neighbours[customer, slot] = neighbours[customer, slot - 1]
                slot -= 1
            remoteness[slot], neighbours[customer, slot] = value, other
