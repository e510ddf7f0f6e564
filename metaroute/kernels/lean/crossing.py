"""Replacing two legs by two others: a reversal in one route, or an exchange of ends by two."""

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.costing.tally import excess
from metaroute.kernels.lean.rings import Rings, arc, depot_node, is_customer, write_route


@inline
def _load_to(rings: Rings, node: int) -> float:
    load = 0.0
    while is_customer(rings, node):
        load, node = load + rings.nodes[node].demand, rings.nodes[node].previous
    return load


@kernel
def _append(rings: Rings, length: int, node: int, backwards: bool, flipped: bool) -> int:
    """To `stops`, the customers from this node to the depot, or if `flipped` from there to it."""
    first, stops = length, rings.stops
    while is_customer(rings, node):
        stops[length], length = node, length + 1
        node = rings.nodes[node].previous if backwards else rings.nodes[node].next
    if flipped:
        _flip(rings, first, length - 1)
    return length


@inline
def _flip(rings: Rings, first: int, last: int) -> None:
    while first < last:
        rings.stops[first], rings.stops[last] = rings.stops[last], rings.stops[first]
        first, last = first + 1, last - 1


@kernel
def _reverse(rings: Rings, u: int, v: int) -> None:
    slot = rings.nodes[u].route
    length = _append(rings, 0, rings.nodes[depot_node(rings, slot)].next, False, False)
    one = other = -1
    for index in range(length):
        one = index if rings.stops[index] == u else one
        other = index if rings.stops[index] == v else other
    _flip(rings, min(one, other) + 1, max(one, other))
    write_route(rings, slot, rings.stops, 0, length)


@kernel
def try_crossing(
    rings: Rings, u: int, v: int, head_on: bool, limit: float, most_overload: float
) -> bool:
    """Cut the legs after u and v. Then u goes on with v itself, `head_on`, or what followed v.

    Does so if that changes the plan, and its weighed cost by at most `limit`.
    """
    a, b = rings.nodes[u], rings.nodes[v]
    joined, left = (v, int(b.next)) if head_on else (int(b.next), v)
    if u == v or a.next == joined or left == u or (a.route == b.route and not head_on):
        return False
    change = arc(rings, u, joined) + arc(rings, left, a.next) - a.leg_cost - b.leg_cost
    change *= rings.cost_factor
    slot, other = a.route, b.route
    if slot == other:
        if change <= limit:
            _reverse(rings, u, v)
        return change <= limit
    if not (is_customer(rings, u) or is_customer(rings, joined)) or not (
        is_customer(rings, left) or is_customer(rings, a.next)
    ):
        change -= rings.fixed_cost
    one, two, weight = rings.routes[slot], rings.routes[other], rings.work.prices.overload
    overload = one.overload + two.overload
    if change - weight * overload > limit:
        return False
    load = _load_to(rings, v)
    load = _load_to(rings, u) + (load if head_on else two.load - load)
    added = excess(load, rings.capacity) + excess(one.load + two.load - load, rings.capacity)
    added -= overload
    if change + weight * added > limit or (added > 0.0 and rings.overload + added > most_overload):
        return False
    middle = _append(rings, _append(rings, 0, u, True, True), joined, head_on, False)
    end = _append(rings, _append(rings, middle, left, not head_on, True), a.next, False, False)
    write_route(rings, slot, rings.stops, 0, middle)
    write_route(rings, other, rings.stops, middle, end)
    return True
