"""Replacing two legs by two others: a reversal in one route, or an exchange of ends by two."""

from typing import NamedTuple

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.tally import excess
from metaroute.kernels.lean.rings import (
    Rings,
    arc,
    depot_node,
    is_customer,
    route_price,
    write_route,
)


class _Stretch(NamedTuple):
    size: int
    length: float
    load: float


@inline
def _up_to(rings: Rings, node: int) -> _Stretch:
    size, length, load = 0, 0.0, 0.0
    while is_customer(rings, node):
        size, load, node = size + 1, load + rings.nodes[node].demand, rings.nodes[node].previous
        length += rings.nodes[node].leg_cost
    return _Stretch(size, length, load)


@inline
def _beyond(rings: Rings, node: int, head: _Stretch) -> _Stretch:
    """The rest of its route, without the leg between."""
    route, leg = rings.routes[rings.nodes[node].route], rings.nodes[node].leg_cost
    return _Stretch(
        route.size - head.size, route.length - head.length - leg, route.load - head.load
    )


@inline
def _joined(one: _Stretch, leg: float, other: _Stretch) -> _Stretch:
    return _Stretch(one.size + other.size, one.length + leg + other.length, one.load + other.load)


@inline
def _price(rings: Rings, route: Record, whole: _Stretch) -> float:
    """On this route's vehicle."""
    return route_price(rings, route.vehicle_type, whole.length, whole.load) if whole.size else 0.0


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
    slot, other = a.route, b.route
    one, two = rings.routes[slot], rings.routes[other]
    first_leg, second_leg = arc(rings, u, joined), arc(rings, left, a.next)
    change = one.cost_factor * (first_leg + second_leg - a.leg_cost - b.leg_cost)
    if slot == other:
        if change <= limit:
            _reverse(rings, u, v)
        return change <= limit
    is_first_empty = not (is_customer(rings, u) or is_customer(rings, joined))
    if is_first_empty or not (is_customer(rings, left) or is_customer(rings, a.next)):
        change -= rings.data.vehicles[one.vehicle_type].fixed_cost
    overload = one.overload + two.overload
    if change - rings.work.prices.overload * overload > limit:  # by a guess, if vehicles differ
        return False
    own_head, other_head = _up_to(rings, u), _up_to(rings, v)
    other_tail = _beyond(rings, v, other_head)
    first = _joined(own_head, first_leg, other_head if head_on else other_tail)
    second = _joined(other_tail if head_on else other_head, second_leg, _beyond(rings, u, own_head))
    price = _price(rings, one, first) + _price(rings, two, second)
    traded = _price(rings, two, first) + _price(rings, one, second)
    if traded < price:
        price, slot, other = traded, other, slot
    price -= route_price(rings, one.vehicle_type, one.length, one.load)
    price -= route_price(rings, two.vehicle_type, two.length, two.load)
    added = excess(first.load, rings.routes[slot].capacity) - overload
    added += excess(second.load, rings.routes[other].capacity)
    if price > limit or (added > 0.0 and rings.overload + added > most_overload):
        return False
    middle = _append(rings, _append(rings, 0, u, True, True), joined, head_on, False)
    end = _append(rings, _append(rings, middle, left, not head_on, True), a.next, False, False)
    write_route(rings, slot, rings.stops, 0, middle)
    write_route(rings, other, rings.stops, middle, end)
    return True
