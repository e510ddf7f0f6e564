"""What a delay would add to the charges of a route's remaining stops, at a glance.

Each node keeps that for a short and a long delay, and others are interpolated. This is an estimate
for ranking positions: with earliness charged or satisfaction rated, any safe bound is too weak.
"""

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.shapes import satisfaction, stop_charge
from metaroute.kernels.editing.workspace import Workspace

_LONG = 2.5  # in short delays


@inline
def stop_price(work: Workspace, place: Record, arrival: float) -> float:
    start = max(arrival, place.wait_until)
    unhappiness = 1.0 - satisfaction(work.data, place, start)
    return stop_charge(work.data, place, arrival, start) + work.dissatisfaction_rate * unhappiness


@inline
def delay_price(work: Workspace, node: Record, delay: float) -> float:
    units = max(0.0, delay / work.delay_unit)
    beyond = max(0.0, units - 1.0) * (1 / (_LONG - 1.0))
    return node.short_delay * min(units, 1.0) + (node.long_delay - node.short_delay) * beyond


@kernel
def refresh_delays(work: Workspace, route: Record) -> None:
    data, nodes, short = work.data, work.nodes, work.delay_unit
    following, node = nodes[route.end], nodes[route.end].previous
    while node != route.start:
        state = nodes[node]
        before, place = nodes[state.previous], data.places[state.place]
        arrival, waited = before.clock + before.leg_time, state.waited - before.waited
        state.short_delay, state.long_delay = following.short_delay, following.long_delay
        if waited > 1e-9:
            state.short_delay = delay_price(work, following, short - waited)
            state.long_delay = delay_price(work, following, _LONG * short - waited)
        if state.place >= data.depots:
            now = state.charges - before.charges
            now += work.dissatisfaction_rate * (state.dissatisfaction - before.dissatisfaction)
            state.short_delay += stop_price(work, place, arrival + short) - now
            state.long_delay += stop_price(work, place, arrival + _LONG * short) - now
        following, node = state, state.previous
