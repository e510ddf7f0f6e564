"""Each customer's nearest customers, in space and in time."""

from metaroute.kernels.compiler.jit import entry, inline
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import Data, arc_cost, arc_time

# Vidal et al. (2013) weigh forced waiting and forced lateness so.
_WAITING_WEIGHT, _LATENESS_WEIGHT = 0.2, 1.0
# Of a forced penalty, and of a forced miss of a preferred period.
_PENALTY_WEIGHT, _PREFERENCE_WEIGHT = 0.5, 0.15


@inline
def _mismatch(data: Data, one: int, other: int) -> float:
    """From 0 to 1: how seldom the two can stand side by side."""
    if data.is_backhaul[one] != data.is_backhaul[other]:
        return 1.0
    both = either = 0
    for vehicle_type in range(len(data.unfit)):
        unfit = int(data.unfit[vehicle_type, one]) + int(data.unfit[vehicle_type, other])
        both, either = both + (unfit == 0), either + (unfit < 2)
    return 1.0 - both / max(1, either)


@inline
def _remoteness(data: Data, origin: int, target: int) -> float:
    """How badly `target` suits as the stop after `origin`."""
    cost = arc_cost(data, origin, target)
    if data.has_bars:
        cost *= 1.0 + _mismatch(data, origin, target)
    if not data.timed:
        return cost
    a, b = data.places[origin], data.places[target]
    gap = a.service + arc_time(data, origin, target)
    waiting, soonest = max(0.0, b.wait_until - a.latest - gap), a.wait_until + gap
    apart = _WAITING_WEIGHT * waiting + _LATENESS_WEIGHT * max(0.0, soonest - b.hard_latest)
    if data.soft:
        penalty = max(0.0, b.early_rate) * waiting + max(0.0, b.late_rate) * max(
            0.0, soonest - b.latest
        )
        cost += _PENALTY_WEIGHT * penalty
    if data.soft and data.allowed_dissatisfaction < data.customers:
        too_soon, too_late = (
            b.preferred_start - a.preferred_end - gap,
            a.preferred_start + gap - b.preferred_end,
        )
        apart += _PREFERENCE_WEIGHT * max(0.0, too_soon, too_late)
    return cost + data.cost_per_time * apart


@entry
def fill_neighbours(data: Data, candidates: Array, neighbours: Array, remoteness: Array) -> None:
    """Row c of `neighbours` gets c's nearest, in order; `remoteness` is one row of scratch.

    `candidates` has a row for each customer, or one row for all.
    """
    width = neighbours.shape[1]
    for customer in range(data.depots, len(data.places)):
        found, row = 0, min(customer - data.depots, len(candidates) - 1)
        for column in range(candidates.shape[1]):
            other = candidates[row, column]
            if other == customer:
                continue
            value = _remoteness(data, customer, other)
            if data.timed or not data.symmetric:
                value = min(value, _remoteness(data, other, customer))
            if found == width and value >= remoteness[width - 1]:
                continue
            found = min(found + 1, width)
            slot = found - 1
            while slot > 0 and remoteness[slot - 1] > value:
                remoteness[slot] = remoteness[slot - 1]
                neighbours[customer, slot] = neighbours[customer, slot - 1]
                slot -= 1
            remoteness[slot], neighbours[customer, slot] = value, other
