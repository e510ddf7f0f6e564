"""Greedy insertion with blinks on rings."""

from math import inf
from typing import NamedTuple

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.costing.tally import excess
from metaroute.kernels.editing.chance import uniform
from metaroute.kernels.editing.workspace import UNROUTED
from metaroute.kernels.improving.recreate import order_unrouted
from metaroute.kernels.lean.fleet import cheapest_spare
from metaroute.kernels.lean.rings import (
    Rings,
    Ruler,
    arc,
    depot_node,
    empty_route,
    insert,
    measure,
    retype,
    ruler,
    weighed_cost,
)
from metaroute.kernels.lean.ruin import note_gap

NEW_ROUTE = -1
_FEWEST_NEIGHBOURS = 4
# If the best position costs so many times the arc to the last neighbour tried, the depot legs of
# all routes are tried: of so many on average.
_COSTLY, _ROUTES_SCANNED = 3.0, 40


class Offer(NamedTuple):
    change: float  # in weighed cost
    head: int


@inline
def load_price(rings: Rings, slot: int, demand: float, weight: float) -> float:
    route = rings.routes[slot]
    return weight * (excess(route.load + demand, route.capacity) - route.overload)


@inline
def _better(best: Offer, change: float, head: int, skipped: int) -> Offer:
    is_better = (change < best.change) & (head != skipped)
    return Offer(change if is_better else best.change, head if is_better else best.head)


@inline
def beside(
    rings: Rings, own: Ruler, node: int, distance: float, price: float, best: Offer, skipped: int
) -> Offer:
    """On either side of a node that is so far away. `price` is that of the load."""
    middle = rings.nodes[node]
    before, factor = rings.nodes[middle.previous], rings.routes[middle.route].cost_factor
    after = distance + measure(rings, own, rings.nodes[middle.next]) - middle.leg_cost
    best = _better(best, factor * after + price, node, skipped)
    ahead = distance + measure(rings, own, before) - before.leg_cost
    return _better(best, factor * ahead + price, int(middle.previous), skipped)


@kernel
def _cheapest(rings: Rings, customer: int, reach: int, skipped: int) -> Offer:
    """Beside neighbours until they are too far to pay, in the step's gaps, and on depot legs."""
    nodes, neighbours, own = rings.nodes, rings.work.neighbours, ruler(rings, customer)
    demand, weight = nodes[customer].demand, rings.work.prices.overload
    from_depot = measure(rings, own, nodes[depot_node(rings, 0)])
    best = Offer(cheapest_spare(rings, 2 * from_depot, demand)[0], NEW_ROUTE)
    for index in range(rings.gap_count):
        a = nodes[rings.gaps[index]]
        if a.route != UNROUTED and a.next != rings.gaps[index]:
            detour = measure(rings, own, a) + measure(rings, own, nodes[a.next]) - a.leg_cost
            price = load_price(rings, a.route, demand, weight)
            price += rings.routes[a.route].cost_factor * detour
            best = _better(best, price, int(rings.gaps[index]), skipped)
    distance = 0.0
    for rank in range(min(2 * reach, neighbours.shape[1])):
        neighbour = int(neighbours[customer, rank])
        distance = measure(rings, own, nodes[neighbour])
        if rings.least_cost_factor * distance > best.change and rank >= _FEWEST_NEIGHBOURS:
            break
        if nodes[neighbour].route != UNROUTED:
            price = load_price(rings, nodes[neighbour].route, demand, weight)
            if price < best.change:
                best = beside(rings, own, neighbour, distance, price, best, skipped)
    is_costly = best.change > _COSTLY * rings.least_cost_factor * distance
    everywhere = is_costly and uniform(rings.work) * rings.slot_count < _ROUTES_SCANNED
    for index in range(rings.slot_count if everywhere else rings.changed_count):
        slot = index if everywhere else rings.changed[index]
        price = load_price(rings, slot, demand, weight)
        if price < best.change and rings.routes[slot].size > 0:
            best = beside(rings, own, depot_node(rings, slot), from_depot, price, best, skipped)
    return best


@inline
def _new_route(rings: Rings, customer: int) -> int:
    slot = empty_route(rings)
    length = 2 * arc(rings, customer, depot_node(rings, slot))
    retype(rings, slot, cheapest_spare(rings, length, rings.nodes[customer].demand)[1])
    return depot_node(rings, slot)


@kernel
def recreate(rings: Rings, reach: int, blink: float, limit: float) -> bool:
    """Insert all who were removed, unless the weighed cost passes `limit` on the way."""
    order_unrouted(rings.work)
    for index in range(rings.work.unrouted_count):
        customer, skipped = int(rings.work.unrouted[index]), NEW_ROUTE
        for _ in range(2):
            change, head = _cheapest(rings, customer, reach, skipped)
            if uniform(rings.work) >= blink:
                break
            skipped = head
        if change == inf or weighed_cost(rings) + change > limit:
            return False
        insert(rings, customer, _new_route(rings, customer) if head == NEW_ROUTE else head)
        note_gap(rings, customer)
    return True
