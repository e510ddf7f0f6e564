"""Greedy insertion with blinks (Christiaens and Vanden Berghe 2020), near neighbours only."""

from math import inf

from metaroute.kernels.data import RELOAD, arc_cost, arc_time, excess
from metaroute.kernels.jit import entry, inline, kernel
from metaroute.kernels.routes import attach, link, open_route, refresh, save_route, step_change
from metaroute.kernels.splice import add_stop, begin_splice, price_move
from metaroute.kernels.workspace import (
    UNROUTED,
    Workspace,
    below,
    floor_price,
    has_vehicle,
    is_depot,
    uniform,
)

PLAIN, THEN_RELOAD, AFTER_RELOAD = range(3)  # forms of insertion
NOWHERE = -1
_ROUTE_ENDS_TRIED = 12


@kernel
def _order_unrouted(work: Workspace) -> None:
    """By a rule drawn at random, so that successive steps rebuild differently."""
    data, rule = work.data, below(work, 15 if work.data.timed else 11)
    for index in range(work.unrouted_count):
        customer = work.unrouted[index]
        place = data.places[customer]
        if rule < 4:
            key = uniform(work)
        elif rule < 8:
            key = -place.demand
        elif rule < 11:
            key = arc_cost(data, 0, customer) * (-1.0 if rule < 10 else 1.0)
        elif rule < 13:
            key = place.latest - place.earliest
        else:
            key = place.earliest if rule == 13 else -place.latest
        slot = index
        while slot > 0 and work.unrouted_keys[slot - 1] > key:
            work.unrouted[slot] = work.unrouted[slot - 1]
            work.unrouted_keys[slot] = work.unrouted_keys[slot - 1]
            slot -= 1
        work.unrouted[slot], work.unrouted_keys[slot] = customer, key


@inline
def _offer(work: Workspace, change: float, head: int, form: int, blink: float) -> None:
    if change < work.best_change and (work.best_head == NOWHERE or uniform(work) >= blink):
        work.best_change, work.best_head, work.best_form = change, head, form


@kernel
def _price_exactly(work: Workspace, customer: int, head: int, form: int) -> float:
    begin_splice(work.first, head, work.nodes[head].next)
    if form == AFTER_RELOAD:
        add_stop(work.first, RELOAD)
    add_stop(work.first, customer)
    if form == THEN_RELOAD:
        add_stop(work.first, RELOAD)
    return price_move(work, False, work.best_change)


@inline
def _possible_saving(work: Workspace, head: int) -> float:
    """A delay may spare later stops their earliness."""
    if work.data.later_is_worse:
        return 0.0
    route = work.routes[work.nodes[head].route]
    spared = route.cost if work.data.costed_whole else work.nodes[route.end].charges
    settled = 0.0 if work.data.costed_whole else work.nodes[head].charges
    return spared - settled + floor_price(work, work.dissatisfaction)


@inline
def _try_plain(work: Workspace, customer: int, head: int, blink: float) -> None:
    """Price the insertion after `head`, cheapest terms first, stopping once it has lost."""
    data, place = work.data, work.data.places[customer]
    a = work.nodes[head]
    b, route = work.nodes[a.next], work.routes[a.route]
    load = a.load + b.load_after
    overload = excess(load + place.demand, route.capacity) - excess(load, route.capacity)
    change, limit = work.load_weight * overload, work.best_change + _possible_saving(work, head)
    if change >= limit:
        return
    # Reading a symmetric table along the customer's own row stays in the cache.
    origin, target = (customer, int(a.place)) if data.symmetric else (int(a.place), customer)
    detour = arc_cost(data, origin, target) + arc_cost(data, customer, b.place) - a.leg_cost
    change += route.cost_factor * detour
    if change >= limit:
        return
    if data.timed and not data.costed_whole:
        start = max(a.clock + arc_time(data, origin, target), place.wait_until)
        on_time = min(start, place.hard_latest)
        onward = on_time + place.service + arc_time(data, customer, b.place)
        warp = a.warp + start - on_time + max(0.0, onward - b.closes) + b.warp_after
        change += work.time_weight * (warp - route.overtime)
        if change >= limit:
            return
    if data.soft or data.has_shifts or data.costed_whole or place.release > a.release:
        change = _price_exactly(work, customer, head, PLAIN)
    _offer(work, change, head, PLAIN, blink)


@kernel
def _try_with_reload(work: Workspace, customer: int, head: int, blink: float) -> None:
    data, a = work.data, work.nodes[head]
    b, route = work.nodes[a.next], work.routes[a.route]
    vehicle = data.vehicles[route.vehicle_type]
    if not vehicle.multi_trip:
        return
    saving = _possible_saving(work, head) + work.load_weight * route.overload
    saving += work.time_weight * route.overtime + route.cost_factor * a.leg_cost
    for form in (THEN_RELOAD, AFTER_RELOAD):
        if is_depot(work, a.next if form == THEN_RELOAD else head):
            continue
        one, two = (customer, int(vehicle.depot)) if form == THEN_RELOAD else (int(vehicle.depot), customer)
        arcs = arc_cost(data, a.place, one) + arc_cost(data, one, two) + arc_cost(data, two, b.place)
        if route.cost_factor * arcs - saving < work.best_change:
            _offer(work, _price_exactly(work, customer, head, form), head, form, blink)


@kernel
def _try_after(work: Workspace, customer: int, head: int, blink: float) -> None:
    _try_plain(work, customer, head, blink)
    if work.data.has_reloads:
        _try_with_reload(work, customer, head, blink)


@kernel
def _try_neighbours(work: Workspace, customer: int, first: int, end: int, blink: float) -> None:
    for rank in range(first, min(end, work.neighbours.shape[1])):
        neighbour = int(work.neighbours[customer, rank])
        if work.nodes[neighbour].route != UNROUTED:
            for head in (neighbour, int(work.nodes[neighbour].previous)):
                _try_plain(work, customer, head, blink)


@kernel
def _try_depot_legs(work: Workspace, customer: int, slot: int, blink: float) -> None:
    """Legs from and to the depot are long, so they pass customers that are nobody's neighbours."""
    route = work.routes[slot]
    if route.size == 0:
        return
    node, reloads = route.start, route.reloads
    _try_after(work, customer, node, blink)
    _try_after(work, customer, work.nodes[route.end].previous, blink)
    while reloads > 0:
        node = work.nodes[node].next
        if is_depot(work, node):
            _try_after(work, customer, work.nodes[node].previous, blink)
            _try_after(work, customer, node, blink)
            reloads -= 1


@kernel
def _try_new_route(work: Workspace, customer: int, blink: float) -> None:
    data, best_type = work.data, NOWHERE
    for vehicle_type in range(len(data.vehicles)):
        vehicle = data.vehicles[vehicle_type]
        arcs = arc_cost(data, vehicle.depot, customer) + arc_cost(data, customer, vehicle.depot)
        least = vehicle.fixed_cost + vehicle.cost_factor * arcs
        if least < work.best_change and has_vehicle(work, vehicle_type):
            head, before = open_route(work, vehicle_type), work.best_change
            _offer(work, _price_exactly(work, customer, head, PLAIN), head, PLAIN, blink)
            best_type = vehicle_type if work.best_change < before else best_type
    if best_type != NOWHERE:
        open_route(work, best_type)


@kernel
def _try_everywhere(work: Workspace, customer: int) -> None:
    for rank in range(work.route_count):
        route = work.routes[work.ranked[rank]]
        node = route.start
        while node != route.end:
            _try_after(work, customer, node, 0.0)
            node = work.nodes[node].next


@kernel
def insert(work: Workspace, customer: int, head: int, form: int) -> None:
    save_route(work, work.nodes[head].route)
    tail, node = work.nodes[head].next, head
    if form == AFTER_RELOAD:
        node = attach(work, node, RELOAD)
    node = attach(work, node, customer)
    if form == THEN_RELOAD:
        node = attach(work, node, RELOAD)
    link(work, node, tail)
    refresh(work, head, node)


@kernel
def _find_position(work: Workspace, customer: int, reach: int, blink: float) -> None:
    work.best_change, work.best_head = inf, NOWHERE
    _try_neighbours(work, customer, 0, reach, blink)
    if reach < work.neighbours.shape[1]:  # look further only if that could pay
        beyond = arc_cost(work.data, customer, work.neighbours[customer, reach])
        if work.best_change > 2 * beyond * work.data.vehicles[0].cost_factor:
            _try_neighbours(work, customer, reach, 3 * reach, blink)
    if work.best_head == NOWHERE:
        _try_everywhere(work, customer)
    for index in range(min(work.saved_count, _ROUTE_ENDS_TRIED)):
        _try_depot_legs(work, customer, work.saved[index].route, blink)
    _try_new_route(work, customer, blink)


@entry
def recreate(work: Workspace, reach: int, blink: float, limit: float) -> bool:
    """Insert all unrouted customers, unless the step's change passes `limit` on the way."""
    _order_unrouted(work)
    for index in range(work.unrouted_count):
        customer = int(work.unrouted[index])
        _find_position(work, customer, reach, blink)
        if limit < inf and step_change(work) + work.best_change > limit:
            return False
        insert(work, customer, work.best_head, work.best_form)
    return True
