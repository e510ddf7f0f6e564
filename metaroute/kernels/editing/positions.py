"""Where one customer could be inserted, and the cheapest such position.

Positions are listed first, then bounded in one pass without branches, so that the processor can
overlap their memory reads. Only if the bound is not exact are the most promising priced in full.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import RELOAD, arc, arc_cost, arc_time, excess, is_planar
from metaroute.kernels.costing.shapes import window_penalty
from metaroute.kernels.editing.cargo import add_cargo_prices, most_spared_by_reload
from metaroute.kernels.editing.splice import add_stop, begin_splice, price_move
from metaroute.kernels.editing.workspace import UNROUTED, Workspace, floor_price, is_depot, uniform

FORMS = 3  # of insertion
PLAIN, THEN_RELOAD, AFTER_RELOAD = range(FORMS)
NOWHERE = -1


@inline
def begin_listing(work: Workspace) -> None:
    work.listing = work.listing % 2_000_000_000 + 1  # stays within the 32 bits of `listed_in`
    work.position_count, work.best_change, work.best_head = 0, inf, NOWHERE


@inline
def _listed(work: Workspace, head: int, count: int) -> int:
    """Add the position after `head` unless it has been listed. Returns the new count."""
    is_new = work.listed_in[head] != work.listing
    work.listed_in[head], work.heads[count] = work.listing, head
    return count + is_new


@kernel
def list_near(work: Workspace, customer: int, first: int, end: int) -> None:
    """Either side of its neighbours from rank `first` to `end`, on vehicles that suit it."""
    has_bars = work.data.has_bars
    count, nodes, neighbours = work.position_count, work.nodes, work.neighbours
    for rank in range(first, min(end, neighbours.shape[1])):
        neighbour = neighbours[customer, rank]
        slot = nodes[neighbour].route
        if slot != UNROUTED and not (
            has_bars and work.data.unfit[work.routes[slot].vehicle_type, customer]
        ):
            count = _listed(work, nodes[neighbour].previous, _listed(work, neighbour, count))
    work.position_count = count


@kernel
def list_depot_legs(work: Workspace, slot: int) -> None:
    """Legs from and to the depot are long, so they pass customers that are nobody's neighbours."""
    route, nodes = work.routes[slot], work.nodes
    if route.size == 0:
        return
    count = _listed(
        work, nodes[route.end].previous, _listed(work, route.start, work.position_count)
    )
    node, reloads = route.start, route.reloads
    while reloads > 0:
        node = nodes[node].next
        if is_depot(work, node):
            count, reloads = (
                _listed(work, node, _listed(work, nodes[node].previous, count)),
                reloads - 1,
            )
    work.position_count = count


@kernel
def list_everywhere(work: Workspace) -> None:
    for rank in range(work.route_count):
        route = work.routes[work.ranked[rank]]
        node = route.start
        while node != route.end:
            work.position_count, node = (
                _listed(work, node, work.position_count),
                work.nodes[node].next,
            )


@inline
def added_overtime(
    work: Workspace, a: Record, place: Record, arrival: float, onward: float
) -> float:
    """From serving `place` after node `a`, and then needing `onward` to reach the next node."""
    b, start = work.nodes[a.next], max(arrival, place.wait_until)
    on_time = min(start, place.hard_latest)
    warp = a.warp + start - on_time + max(0.0, on_time + place.service + onward - b.closes)
    return warp + b.warp_after - work.routes[a.route].overtime


@inline
def plain_load_weight(work: Workspace) -> float:
    """Of the overload that running totals see, which is not the whole where loads are richer."""
    return 0.0 if work.data.has_loads else work.load_weight


@inline
def _bound_plain(work: Workspace, customer: int, planar: bool) -> None:
    data, nodes, routes, place = work.data, work.nodes, work.routes, work.data.places[customer]
    heads, bounds, load_weight = work.heads, work.bounds, plain_load_weight(work)
    warps, time_weight = data.timed and not data.costed_whole, work.time_weight
    for index in range(work.position_count):
        a = nodes[heads[index]]
        b, route = nodes[a.next], routes[a.route]
        # Reading a symmetric table along the customer's own row stays in the cache.
        origin, target = (customer, a.place) if planar or data.symmetric else (a.place, customer)
        cost_in, time_in = arc(data, origin, target, planar)
        cost_on, time_on = arc(data, customer, b.place, planar)
        overload = min(
            place.demand, max(0.0, a.load + b.load_after + place.demand - route.capacity)
        )
        change = route.cost_factor * (cost_in + cost_on - a.leg_cost) + load_weight * overload
        if warps:
            change += time_weight * added_overtime(work, a, place, a.clock + time_in, time_on)
        bounds[index] = change


@kernel
def bound_plain(work: Workspace, customer: int) -> None:
    """The change in transport, overload and time warp: the whole change, under hard windows."""
    if is_planar(work.data):
        _bound_plain(work, customer, True)
    else:
        _bound_plain(work, customer, False)
    if work.data.has_cargo:
        add_cargo_prices(work, customer)


@inline
def _least_soft_change(
    work: Workspace, a: Record, place: Record, arrival: float, onward: float
) -> float:
    """The customer's own penalty, less all that a delay could spare the stops after it."""
    data, route = work.data, work.routes[a.route]
    if data.costed_whole:
        transport = route.cost_factor * work.nodes[route.end].transport
        charges = route.cost - transport - data.vehicles[route.vehicle_type].fixed_cost
        spared = charges + work.time_weight * route.overtime
        spared += work.dissatisfaction_rate * route.dissatisfaction
        return -spared - floor_price(work, work.dissatisfaction)
    if not data.soft:
        return 0.0
    if data.later_is_worse:
        return window_penalty(data, place, arrival)
    spared = work.nodes[route.end].charges - a.charges
    if data.most_spared_per_delay < inf:
        delay = max(arrival, place.wait_until) + place.service + onward - a.clock - a.leg_time
        spared = min(spared, max(0.0, delay) * data.most_spared_per_delay)
    spared += work.dissatisfaction_rate * (route.dissatisfaction - a.dissatisfaction)
    return window_penalty(data, place, arrival) - spared - floor_price(work, work.dissatisfaction)


@kernel
def _bound_soft(work: Workspace, customer: int) -> None:
    for index in range(work.position_count):
        a = work.nodes[work.heads[index]]
        arrival = a.clock + arc_time(work.data, a.place, customer)
        onward = arc_time(work.data, customer, work.nodes[a.next].place)
        work.bounds[index] += _least_soft_change(
            work, a, work.data.places[customer], arrival, onward
        )


@inline
def may_reload(work: Workspace, head: int, form: int) -> bool:
    """Whether an insertion may also end a trip, just before or just after the customer."""
    a = work.nodes[head]
    vehicle = work.data.vehicles[work.routes[a.route].vehicle_type]
    return vehicle.multi_trip > 0 and not is_depot(work, a.next if form == THEN_RELOAD else head)


@inline
def _reload_stops(work: Workspace, customer: int, a: Record, form: int) -> tuple[int, int]:
    depot = int(work.nodes[work.routes[a.route].start].place)
    return (customer, depot) if form == THEN_RELOAD else (depot, customer)


@inline
def reload_change(work: Workspace, customer: int, a: Record, form: int) -> float:
    """In transport and overload; with cargo, at least."""
    data, b, route = work.data, work.nodes[a.next], work.routes[a.route]
    one, two = _reload_stops(work, customer, a, form)
    arcs = arc_cost(data, a.place, one) + arc_cost(data, one, two) + arc_cost(data, two, b.place)
    load = data.places[customer].demand + (a.load if form == THEN_RELOAD else b.load_after)
    overload = excess(load, route.capacity) - excess(a.load + b.load_after, route.capacity)
    change = route.cost_factor * (arcs - a.leg_cost) + plain_load_weight(work) * overload
    return change - most_spared_by_reload(work, route)


@inline
def reload_times(work: Workspace, customer: int, a: Record, form: int) -> tuple[float, float]:
    """When the customer is reached, and how long it takes from there to the next node."""
    data, vehicle = work.data, work.data.vehicles[work.routes[a.route].vehicle_type]
    one, two = _reload_stops(work, customer, a, form)
    between = arc_time(data, one, two) + vehicle.loading_time
    arrival = a.clock + arc_time(data, a.place, one) + (0.0 if form == THEN_RELOAD else between)
    onward = arc_time(data, two, work.nodes[a.next].place)
    return arrival, onward + (between if form == THEN_RELOAD else 0.0)


@inline
def _bound_reload(work: Workspace, customer: int, head: int, form: int) -> float:
    data, a, place = work.data, work.nodes[head], work.data.places[customer]
    if not may_reload(work, head, form):
        return inf
    change = reload_change(work, customer, a, form)
    if change >= work.best_change and data.later_is_worse and not data.costed_whole:
        return inf
    arrival, onward = reload_times(work, customer, a, form)
    if data.timed and not data.costed_whole:
        change += work.time_weight * added_overtime(work, a, place, arrival, onward)
    return change + _least_soft_change(work, a, place, arrival, onward)


@kernel
def price_insertion(work: Workspace, customer: int, head: int, form: int) -> float:
    begin_splice(work.first, head, work.nodes[head].next)
    if form == AFTER_RELOAD:
        add_stop(work.first, RELOAD)
    add_stop(work.first, customer)
    if form == THEN_RELOAD:
        add_stop(work.first, RELOAD)
    return price_move(work, False, work.best_change)


@inline
def least_bound(work: Workspace, count: int) -> tuple[int, float]:
    bounds, at, least = work.bounds, 0, inf
    for index in range(count):
        at = index if bounds[index] < least else at
        least = min(least, bounds[index])
    return at, least


@inline
def offer(work: Workspace, change: float, head: int, form: int) -> None:
    if change < work.best_change:
        work.best_change, work.best_head, work.best_form = change, head, form


@inline
def overloads(work: Workspace, customer: int, a: Record) -> bool:
    """Whether inserting it after this node might overload the trip."""
    load = a.load + work.nodes[a.next].load_after + work.data.places[customer].demand
    return work.data.has_cargo or load > work.routes[a.route].capacity


@kernel
def _choose_with_reload(work: Workspace, customer: int, blink: float) -> None:
    """A trip is split in the middle only if it would be overloaded."""
    for index in range(work.position_count):
        head = work.heads[index]
        a = work.nodes[head]
        if overloads(work, customer, a) or is_depot(work, head) or is_depot(work, a.next):
            for form in (THEN_RELOAD, AFTER_RELOAD):
                if (
                    _bound_reload(work, customer, head, form) < work.best_change
                    and uniform(work) >= blink
                ):
                    offer(work, price_insertion(work, customer, head, form), head, form)


@kernel
def bound_every_form(work: Workspace, customer: int, forms: int) -> None:
    """Form f of the i-th position gets bounds[f * position_count + i]."""
    count = work.position_count
    bound_plain(work, customer)
    if work.data.soft or work.data.costed_whole:
        _bound_soft(work, customer)
    for index in range(count, forms * count):
        head, form = work.heads[index % count], index // count
        work.bounds[index] = _bound_reload(work, customer, head, form)


@kernel
def choose_listed(work: Workspace, customer: int, blink: float) -> None:
    """Update the best insertion from the listed positions, overlooking each with chance `blink`."""
    data = work.data
    bound_plain(work, customer)
    if data.soft or data.costed_whole:
        _bound_soft(work, customer)
    bounded_exactly = not (data.soft or data.has_shifts or data.costed_whole)
    for remaining in range(work.position_count, 0, -1):
        index, change = least_bound(work, work.position_count)
        if change >= work.best_change:
            break
        head, work.bounds[index] = work.heads[index], inf
        # Sparing the last one always would put every dearer position out of reach.
        if (remaining > 1 or work.best_change < inf) and uniform(work) < blink:
            continue
        if bounded_exactly and data.places[customer].release <= work.nodes[head].release:
            offer(work, change, head, PLAIN)
            break
        offer(work, price_insertion(work, customer, head, PLAIN), head, PLAIN)
    if data.has_reloads:
        _choose_with_reload(work, customer, blink)
    work.position_count = 0
