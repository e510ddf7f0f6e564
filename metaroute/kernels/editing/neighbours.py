"""Each customer's nearest customers, in space and in time."""

from metaroute.kernels.compiler.jit import entry, inline
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.data import Data, arc_cost, arc_time

# Vidal et al. (2013) weigh forced waiting and forced lateness so.
_WAITING_WEIGHT, _LATENESS_WEIGHT = 0.2, 1.0


@inline
def _remoteness(data: Data, origin: int, target: int) -> float:
    """How badly `target` suits as the stop after `origin`."""
    cost = arc_cost(data, origin, target)
    if not data.timed:
        return cost
    a, b, gap = data.places[origin], data.places[target], arc_time(data, origin, target)
    waiting = max(0.0, b.wait_until - a.latest - a.service - gap)
    lateness = max(0.0, a.wait_until + a.service + gap - b.hard_latest)
    return cost + data.cost_per_time * (_WAITING_WEIGHT * waiting + _LATENESS_WEIGHT * lateness)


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
