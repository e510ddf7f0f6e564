"""A customer joins a route that is full, and another leaves it, from any part of it.

Where the second goes to the first one's route, this is SWAP* (Vidal 2022); where it pushes a third
out of yet another, an ejection chain. The strings of one ruin seldom hold all of these customers.
"""

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.editing.workspace import UNROUTED
from metaroute.kernels.lean.recreate import NEW_ROUTE, Offer, beside, load_price
from metaroute.kernels.lean.rings import (
    Rings,
    arc,
    begin_step,
    depot_node,
    insert,
    is_customer,
    measure,
    remove,
    ruler,
    undo_step,
    weighed_cost,
)

_FEWEST_NEIGHBOURS, _MOST_NEIGHBOURS = 4, 20
_NOBODY = -1


@inline
def _spared(rings: Rings, customer: int) -> float:
    node = rings.nodes[customer]
    legs = rings.nodes[node.previous].leg_cost + node.leg_cost
    return rings.routes[node.route].cost_factor * (legs - arc(rings, node.previous, node.next))


@inline
def _elsewhere(rings: Rings, customer: int, gap: int, most: float, weight: float) -> Offer:
    """On another route, for less than `most`: beside a neighbour, or where the first has left."""
    nodes, neighbours, own = rings.nodes, rings.work.neighbours, ruler(rings, customer)
    demand, slot, best = nodes[customer].demand, nodes[customer].route, Offer(most, NEW_ROUTE)
    price = load_price(rings, nodes[gap].route, demand, weight)
    if price < most and nodes[gap].route != slot:
        for node in (gap, depot_node(rings, nodes[gap].route)):
            distance = measure(rings, own, nodes[node])
            best = beside(rings, own, node, distance, price, best, NEW_ROUTE)
    for rank in range(min(_MOST_NEIGHBOURS, neighbours.shape[1])):
        neighbour = int(neighbours[customer, rank])
        if nodes[neighbour].route == slot or nodes[neighbour].route == UNROUTED:
            continue
        distance = measure(rings, own, nodes[neighbour])
        if rings.least_cost_factor * distance > best.change and rank >= _FEWEST_NEIGHBOURS:
            break
        price = load_price(rings, nodes[neighbour].route, demand, weight)
        if price < best.change:
            best = beside(rings, own, neighbour, distance, price, best, NEW_ROUTE)
    return best


@kernel
def _eject(rings: Rings, joined: int, gap: int, limit: float, may_overload: bool) -> int:
    """Move the best one away from the route just joined, if the plan then weighs below `limit`.

    If it `may_overload`, it must mend its old route, and the load of its new one is not priced.
    Returns who was moved.
    """
    nodes, weight = rings.nodes, rings.work.prices.overload
    slot, leaving, head = nodes[joined].route, _NOBODY, NEW_ROUTE
    most, overload = limit - weighed_cost(rings), rings.routes[slot].overload
    least_demand, weight_there = (overload, 0.0) if may_overload else (0.0, weight)
    customer = int(nodes[depot_node(rings, slot)].next)
    while is_customer(rings, customer):
        demand = nodes[customer].demand
        if demand >= least_demand and customer != joined:
            gain = _spared(rings, customer) - load_price(rings, slot, -demand, weight)
            if most + gain > 0.0:
                change, found = _elsewhere(rings, customer, gap, most + gain, weight_there)
                if found != NEW_ROUTE:
                    most, leaving, head = change - gain, customer, found
        customer = int(nodes[customer].next)
    if leaving != _NOBODY:
        remove(rings, leaving)
        insert(rings, leaving, head)
    return leaving


@inline
def _overloads(rings: Rings, customer: int) -> bool:
    return rings.routes[rings.nodes[customer].route].overload > 0.0


@kernel
def try_ejection(rings: Rings, u: int, v: int, limit: float, most_overload: float) -> bool:
    """Put u beside v, and make room on v's route, if all that adds at most `limit`."""
    a, b, own = rings.nodes[u], rings.nodes[v], ruler(rings, u)
    if a.route == b.route or rings.routes[a.route].size == 1:
        return False
    # Of two moves that pay together, one pays by itself but for the load.
    most = _spared(rings, u) + limit / 2
    _, head = beside(rings, own, v, measure(rings, own, b), 0.0, Offer(most, NEW_ROUTE), NEW_ROUTE)
    if head == NEW_ROUTE:
        return False
    cost, overload, gap = rings.cost, rings.overload, int(a.previous)
    limit += weighed_cost(rings)
    begin_step(rings)
    remove(rings, u)
    insert(rings, u, head)
    if _overloads(rings, u) and _eject(rings, u, gap, limit, False) == _NOBODY:
        second = _eject(rings, u, gap, limit, True)
        if second != _NOBODY and _overloads(rings, second):
            _eject(rings, second, gap, limit, False)
    if weighed_cost(rings) <= limit and rings.overload <= max(overload, most_overload):
        return True
    undo_step(rings)
    rings.cost, rings.overload = cost, overload  # without the rounding
    return False
