"""What a delay would add to the charges of a route's remaining stops, at a glance.

Where a later arrival is never better, a suffix's clock bounds that. Where it may be, any safe bound
is too weak: each node then keeps what a short and a long delay would add, and others are
interpolated.
"""

from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import Data
from metaroute.kernels.costing.segments import arrival_after, charge_for
from metaroute.kernels.costing.tally import NOISE
from metaroute.kernels.costing.windows import visit_by
from metaroute.kernels.editing.nodes import is_depot, slot_of, visit_of
from metaroute.kernels.editing.workspace import Workspace

_LONG = 2.5  # in short delays


@inline
def late_rate(data: Data, visit: Record) -> float:
    """The least that a stop which is late pays for each further unit of time."""
    return visit.least_late_rate + data.guide.per_lateness


@inline
def _price_at(work: Workspace, visit: Record, arrival: float) -> float:
    charge, dissatisfaction = charge_for(work.data, visit_by(work.data, visit, arrival), arrival)
    return charge + work.prices.dissatisfaction * dissatisfaction


@inline
def _delay_price(work: Workspace, node: int, delay: float) -> float:
    units, known = max(0.0, delay / work.delay_unit), work.delays[node]
    beyond = max(0.0, units - 1.0) * (1 / (_LONG - 1.0))
    return known.short * min(units, 1.0) + (known.long - known.short) * beyond


@inline
def later_charges(work: Workspace, node: int, arrival: float, was_reached: float) -> float:
    """What reaching the node then would add."""
    data, clock = work.data, work.suffixes[node].clock
    if not data.later_is_worse:
        return _delay_price(work, node, arrival - was_reached)
    arrival, own = min(arrival, clock.closes), work.nodes[node]
    rate = work.late_rates[slot_of(work, node).end] - work.late_rates[own.previous]
    of_all = rate * (arrival - max(was_reached, clock.opens))
    least_rate = data.least_late_rate + data.guide.per_lateness
    return max(0.0, max(of_all, least_rate * (arrival - max(was_reached, clock.due))))


@optional(lambda work: not work.data.later_is_worse)
def refresh_delays(work: Workspace, index: int) -> None:
    slot, short, rate = work.slots[index], work.delay_unit, work.prices.dissatisfaction
    following, node = slot.end, work.nodes[slot.end].previous
    work.delays[following].short = work.delays[following].long = 0.0
    while node != slot.start:
        own, visit, previous = work.delays[node], visit_of(work, node), work.nodes[node].previous
        before, after = work.prefixes[previous], work.prefixes[node]
        arrival = arrival_after(before, work.legs[previous])
        if is_depot(work, node):
            own.own_short = own.own_long = 0.0
        elif abs(arrival - own.arrival) > NOISE:
            now = after.charges - before.charges
            now += rate * (after.dissatisfaction - before.dissatisfaction)
            own.arrival, own.own_short = arrival, _price_at(work, visit, arrival + short) - now
            own.own_long = _price_at(work, visit, arrival + _LONG * short) - now
        wait = (after.segment.load.release if is_depot(work, node) else visit.ready) - arrival
        if wait > NOISE:
            own.short = own.own_short + _delay_price(work, following, short - wait)
            own.long = own.own_long + _delay_price(work, following, _LONG * short - wait)
        else:
            own.short = own.own_short + work.delays[following].short
            own.long = own.own_long + work.delays[following].long
        following, node = node, previous
