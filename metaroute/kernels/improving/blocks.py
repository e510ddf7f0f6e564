"""Moving whole blocks within one route, where its cost lies in when the stops are reached.

Ruin and recreate suits such a route badly: each insertion is judged before the others have pushed
it back. A move of blocks shifts a few stretches in time, and the stops' rates price that quickly.
A *cut* is named by the node before it. Waits are ignored here, and left to `price_move`.
"""

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.costing.arcs import computed_distance
from metaroute.kernels.costing.data import leg_between, travel_price
from metaroute.kernels.costing.segments import arrival_after
from metaroute.kernels.editing.chance import uniform
from metaroute.kernels.editing.delays import late_rate
from metaroute.kernels.editing.nodes import slot_of, vehicle_of, visit_of
from metaroute.kernels.editing.splice import add_nodes, begin_splice
from metaroute.kernels.editing.workspace import Workspace

_CUTS_TRIED = 12


@inline
def _time(work: Workspace, origin: int, target: int) -> float:
    a, b, arcs = work.nodes[origin], work.nodes[target], work.data.arcs
    entry = arcs.times[a.place, b.place] if arcs.tabulated else computed_distance(arcs, a, b)
    return entry * b.time_in


@inline
def _joined(work: Workspace, origin: int, delay: float, cut: int) -> tuple[float, float]:
    """Going from a node that is so much later to the one after the cut: its delay, and price."""
    data, vehicle, old = work.data, vehicle_of(work, origin), work.legs[cut]
    leg = leg_between(data, vehicle, visit_of(work, origin), visit_of(work, work.nodes[cut].next))
    delay += arrival_after(work.prefixes[origin], leg) - arrival_after(work.prefixes[cut], old)
    return delay, travel_price(data, vehicle, leg) - travel_price(data, vehicle, old)


@inline
def _lateness(work: Workspace, cut: int) -> float:
    """Of the stop after it; below 0 if that is on time."""
    arrival = arrival_after(work.prefixes[cut], work.legs[cut])
    return arrival - visit_of(work, work.nodes[cut].next).latest


@kernel
def _spare_after(work: Workspace, cut: int, last: int, delay: float, spare: float) -> float:
    """Less what the rates miss of a block's delay: stops that become late, or cease to be."""
    while cut != last and spare >= 0.0:
        late, cut = _lateness(work, cut), work.nodes[cut].next
        missed = -late - delay if late >= 0.0 else late + delay
        spare -= late_rate(work.data, visit_of(work, cut)) * max(0.0, missed)
    return spare


@kernel
def _exchange(work: Workspace, x: int, y: int, z: int, limit: float) -> bool:
    """Set up the exchange of the two blocks between three cuts, if that may add under `limit`."""
    nodes, rates, end = work.nodes, work.late_rates, slot_of(work, x).end
    if nodes[y].position < min(nodes[x].position, nodes[z].position):
        x, y, z = y, z, x
    elif nodes[z].position < nodes[x].position:
        x, y, z = z, x, y
    sooner, first_price = _joined(work, x, 0.0, y)
    later, second_price = _joined(work, z, sooner, x)
    rest, third_price = _joined(work, y, later, z)
    spare = limit - first_price - second_price - third_price - rest * (rates[end] - rates[z])
    spare -= later * (rates[y] - rates[x]) + sooner * (rates[z] - rates[y])
    if spare < 0.0:
        return False
    spare = _spare_after(work, y, z, sooner, _spare_after(work, x, y, later, spare))
    if _spare_after(work, z, nodes[end].previous, rest, spare) < 0.0:
        return False
    begin_splice(work, work.first, x, nodes[z].next)
    add_nodes(work, work.first, nodes[y].next, z, False)
    add_nodes(work, work.first, nodes[x].next, y, False)
    return True


@inline
def propose_exchange(work: Workspace, u: int, v: int, longer: float, limit: float) -> bool:
    """One that takes u straight to v, and adds at most `longer` to the driving.

    Its third cut ends a block that starts with v, or starts one that ends with u.
    """
    nodes, legs, slot = work.nodes, work.legs, slot_of(work, u)
    y, following, is_forward = int(nodes[v].previous), nodes[u].next, uniform(work) < 0.5
    longer += legs[u].time + legs[y].time - _time(work, u, v)
    cut = v if is_forward else int(nodes[u].previous)
    for _ in range(_CUTS_TRIED):
        if cut == (u if is_forward else y) or cut == slot.end:
            break
        added = _time(work, cut, following) + _time(work, y, nodes[cut].next) - legs[cut].time
        if added <= longer and _exchange(work, u, y, cut, limit):
            return True
        cut = nodes[cut].next if is_forward else nodes[cut].previous
    return False


@inline
def propose_reversal(work: Workspace, u: int, v: int, longer: float, limit: float) -> bool:
    """Likewise, of the block between the cuts after the two, or before them."""
    data, nodes, legs, vehicle = work.data, work.nodes, work.legs, vehicle_of(work, u)
    x, y = (u, v) if nodes[u].position < nodes[v].position else (v, u)
    if uniform(work) < 0.5:
        x, y = nodes[x].previous, nodes[y].previous
    first, tail = nodes[x].next, nodes[y].next
    added = _time(work, x, y) + _time(work, first, tail) - legs[x].time - legs[y].time
    if first == y or added > longer:
        return False
    there = leg_between(data, vehicle, visit_of(work, x), visit_of(work, y))
    _, price = _joined(work, first, 0.0, y)
    spare = (
        limit - price - travel_price(data, vehicle, there) + travel_price(data, vehicle, legs[x])
    )
    spare -= added * (work.late_rates[slot_of(work, u).end] - work.late_rates[y])
    node, arrival = y, arrival_after(work.prefixes[x], there)
    while node != x:
        visit, node = visit_of(work, node), nodes[node].previous
        change = max(0.0, arrival - visit.latest) - max(0.0, _lateness(work, node))
        spare -= late_rate(data, visit) * change
        arrival += visit.service + legs[node].time
    if spare < 0.0:
        return False
    begin_splice(work, work.first, x, tail)
    add_nodes(work, work.first, y, first, True)
    return True
