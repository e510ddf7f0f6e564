"""Editing the linked routes, keeping their running totals current, and undoing a step."""

from math import inf

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array, Record
from metaroute.kernels.costing.data import RELOAD, Data, arc_cost, arc_time, excess, vehicle_mark
from metaroute.kernels.costing.totals import (
    load_trip,
    overtime,
    reach_depot,
    set_out,
    visit_customer,
)
from metaroute.kernels.costing.walk import clear_tally, copy_tally, walk_route
from metaroute.kernels.editing.cargo import refresh_cargo
from metaroute.kernels.editing.delays import refresh_delays
from metaroute.kernels.editing.workspace import (
    UNROUTED,
    Workspace,
    floor_price,
    is_depot,
    may_open,
    weighed,
)


@inline
def link(work: Workspace, before: int, after: int) -> None:
    a, b = work.nodes[before], work.nodes[after]
    a.next, b.previous = after, before
    a.leg_cost = arc_cost(work.data, a.place, b.place)
    if work.data.timed:
        a.leg_time = arc_time(work.data, a.place, b.place)


@kernel
def attach(work: Workspace, before: int, stop: int) -> int:
    """Give a stop a node on the route of `before`, and link it after that. Returns the node."""
    slot = work.nodes[before].route
    route, node = work.routes[slot], stop
    if stop == RELOAD:
        work.spare_reload_count -= 1
        node = work.spare_reloads[work.spare_reload_count]
        work.nodes[node].place = work.nodes[route.start].place
        route.reloads += 1
    else:
        route.size += 1
    work.nodes[node].route = slot
    link(work, before, node)
    return node


@kernel
def detach(work: Workspace, node: int) -> None:
    """Take a node off its route. A customer joins the unrouted."""
    state = work.nodes[node]
    link(work, state.previous, state.next)
    if is_depot(work, node):
        work.routes[state.route].reloads -= 1
        work.spare_reloads[work.spare_reload_count] = node
        work.spare_reload_count += 1
    else:
        work.routes[state.route].size -= 1
        work.unrouted[work.unrouted_count] = node
        work.unrouted_count += 1
    state.route = UNROUTED


@inline
def _look_ahead(data: Data, vehicle: Record, state: Record, following: Record) -> None:
    """Sum up the route from this stop on, given the same for the following stop."""
    place = data.places[state.place]
    state.transport_after = state.leg_cost + following.transport_after
    if state.place < data.depots:
        state.load_after, state.release_after = 0.0, -inf
        overload = excess(following.load_after, vehicle.capacity)
        state.overload_after = following.overload_after + overload
        opens, span = following.release_after, vehicle.loading_time
    else:
        state.load_after = place.demand + following.load_after
        state.release_after = max(place.release, following.release_after)
        state.overload_after = following.overload_after
        opens, span = place.wait_until, place.service
    if data.timed:
        gap = span + state.leg_time
        wait = max(0.0, following.opens - gap - place.hard_latest)
        warp = max(0.0, opens + gap - following.closes)
        state.opens = max(following.opens - gap, opens) - wait
        state.closes = min(following.closes - gap, place.hard_latest) + warp
        state.span = following.span + gap + wait - warp
        state.warp_after = following.warp_after + warp


@kernel
def refresh(work: Workspace, first: int, last: int) -> None:
    """Bring a route up to date after its links from node `first` to node `last` have changed."""
    data, nodes = work.data, work.nodes
    route = work.routes[nodes[first].route]
    vehicle = data.vehicles[route.vehicle_type]
    node = nodes[last].previous if last == route.end else last
    while node != route.start:
        _look_ahead(data, vehicle, nodes[node], nodes[nodes[node].next])
        node = nodes[node].previous

    node = route.start if data.has_releases else first
    if node == route.start:
        set_out(vehicle, nodes[node])
        load_trip(vehicle, nodes[nodes[node].next].release_after, nodes[node])
    while node != route.end:
        before = nodes[node]
        node = before.next
        if not is_depot(work, node):
            visit_customer(data, before, node, before.leg_cost, before.leg_time, nodes[node])
        else:
            reach_depot(data, vehicle, before, before.leg_cost, before.leg_time, nodes[node])
            if node != route.end:
                load_trip(vehicle, nodes[nodes[node].next].release_after, nodes[node])
    if work.ranks_by_delays:
        refresh_delays(work, route)
    _settle(work, nodes[first].route)


@inline
def tally_end(vehicle: Record, end: Record, tally: Record) -> None:
    tally.cost = vehicle.fixed_cost + vehicle.cost_factor * end.transport + end.charges
    tally.overload, tally.overtime = end.overload, overtime(vehicle, end)
    tally.dissatisfaction, tally.breach = end.dissatisfaction, 0.0


@kernel
def _settle(work: Workspace, slot: int) -> None:
    route = work.routes[slot]
    vehicle = work.model.vehicles[route.vehicle_type]
    work.dissatisfaction -= route.dissatisfaction
    tally_end(vehicle, work.nodes[route.end], route)
    if work.data.has_cargo:
        refresh_cargo(work, slot)
    if route.size == 0:
        clear_tally(route)
    elif work.is_known:
        copy_tally(work.known[0], route)
    elif work.data.costed_whole:
        stops, tally = work.first.stops, work.first.tally[0]
        walk_route(work.model, vehicle, stops, 0, read_route(work, slot, stops, 0), tally)
        copy_tally(tally, route)
    work.dissatisfaction += route.dissatisfaction
    work.is_known = False
    _set_in_use(work, slot, route.size > 0)


@inline
def _set_in_use(work: Workspace, slot: int, in_use: bool) -> None:
    route = work.routes[slot]
    change = int(in_use) - route.in_use
    if change != 0:
        border = work.route_count if in_use else work.route_count - 1
        other = work.ranked[border]
        work.ranked[route.rank], work.routes[other].rank = other, route.rank
        work.ranked[border], route.rank = slot, border
        work.route_count += change
        work.used[work.data.vehicles[route.vehicle_type].group] += change
        route.in_use += change


@kernel
def read_route(work: Workspace, slot: int, stops: Array, length: int) -> int:
    """Append the route to stops[:length], and return the new length."""
    route = work.routes[slot]
    node = work.nodes[route.start].next
    while route.size > 0 and node != route.end:
        stops[length] = RELOAD if is_depot(work, node) else node
        length += 1
        node = work.nodes[node].next
    return length


@kernel
def clear_route(work: Workspace, slot: int) -> None:
    """Forget a route's stops. Clear every route that gives up stops before writing any."""
    route = work.routes[slot]
    node = route.start
    while route.reloads > 0:
        node = work.nodes[node].next
        if is_depot(work, node):
            work.spare_reloads[work.spare_reload_count] = node
            work.spare_reload_count += 1
            route.reloads, work.nodes[node].route = route.reloads - 1, UNROUTED
    route.size = 0
    _set_in_use(work, slot, False)


@kernel
def write_route(
    work: Workspace, slot: int, vehicle_type: int, stops: Array, first: int, end: int
) -> None:
    """Fill a cleared route with stops[first:end]."""
    route, vehicle = work.routes[slot], work.data.vehicles[vehicle_type]
    route.vehicle_type = vehicle_type
    route.capacity, route.cost_factor = vehicle.capacity, vehicle.cost_factor
    last = work.nodes[route.end]
    work.nodes[route.start].place, last.place = vehicle.depot, vehicle.ends_at
    last.opens, last.closes = -inf, vehicle.closes
    last.release_after = -inf
    node = route.start
    for index in range(first, end):
        if stops[index] != RELOAD or vehicle.multi_trip:
            node = attach(work, node, stops[index])
    link(work, node, route.end)
    refresh(work, route.start, route.end)


@kernel
def open_route(work: Workspace, vehicle_type: int) -> int:
    """The start node of an empty route of this type."""
    slot = work.ranked[work.route_count]
    save_route(work, slot)
    write_route(work, slot, vehicle_type, work.tour, 0, 0)
    return work.routes[slot].start


@inline
def begin_step(work: Workspace) -> None:
    work.step = work.step % 2_000_000_000 + 1  # stays within the routes' 32-bit `saved_in`
    work.saved_count = work.saved_length = work.unrouted_count = 0
    work.saved_dissatisfaction = work.dissatisfaction
    work.saved_unserved, work.saved_forgone = work.unserved, work.forgone


@kernel
def save_route(work: Workspace, slot: int) -> None:
    """Call before changing a route, so that the step can be undone."""
    route = work.routes[slot]
    if route.saved_in == work.step:
        return
    route.saved_in = work.step
    saved = work.saved[work.saved_count]
    work.saved_count += 1
    saved.route, saved.vehicle_type, saved.first = slot, route.vehicle_type, work.saved_length
    saved.end = work.saved_length = read_route(work, slot, work.saved_stops, work.saved_length)
    copy_tally(route, saved)


@kernel
def step_change(work: Workspace) -> float:
    """What the step has added to the weighed cost."""
    change = floor_price(work, work.dissatisfaction) - floor_price(work, work.saved_dissatisfaction)
    change += work.prize_factor * (work.forgone - work.saved_forgone)
    change += work.dissatisfaction_rate * (work.unserved - work.saved_unserved)
    for index in range(work.saved_count):
        saved = work.saved[index]
        change += weighed(work, work.routes[saved.route]) - weighed(work, saved)
    return change


@kernel
def undo_step(work: Workspace) -> None:
    for index in range(work.saved_count):
        route = work.routes[work.saved[index].route]
        node = work.nodes[route.start].next
        while work.leaves_out and route.size > 0 and node != route.end:  # some are newcomers
            work.nodes[node].route, node = UNROUTED, work.nodes[node].next
        clear_route(work, work.saved[index].route)
    for index in range(work.saved_count):
        saved = work.saved[index]
        if work.data.costed_whole:
            copy_tally(saved, work.known[0])
            work.is_known = True
        write_route(work, saved.route, saved.vehicle_type, work.saved_stops, saved.first, saved.end)
    work.dissatisfaction = work.saved_dissatisfaction
    work.unserved, work.forgone = work.saved_unserved, work.saved_forgone


@kernel
def load_tour(work: Workspace, length: int) -> None:
    """Take up `work.tour`. Customers that it lacks, or has no vehicle for, are left unrouted."""
    data, tour = work.data, work.tour
    while work.route_count > 0:
        clear_route(work, work.ranked[0])
    for slot in range(len(work.routes)):
        work.ranked[slot] = work.routes[slot].rank = slot
        route = work.routes[slot]
        clear_tally(route)
    work.dissatisfaction, work.unserved, work.forgone = 0.0, 0, 0.0
    for customer in range(data.depots, len(data.places)):
        work.nodes[customer].route = UNROUTED
    mark = 0
    while mark < length:
        vehicle_type, end = vehicle_mark(tour[mark]), mark + 1
        while end < length and tour[end] >= RELOAD:
            end += 1
        if may_open(work, vehicle_type):
            write_route(work, work.ranked[work.route_count], vehicle_type, tour, mark + 1, end)
        mark = end
    begin_step(work)
    for index in range(work.active_count):
        customer = work.active[index]
        if work.nodes[customer].route == UNROUTED:
            work.unrouted[work.unrouted_count] = customer
            work.unrouted_count += 1


@entry
def store_tour(work: Workspace) -> int:
    """Write the plan to `work.tour`, and return its length."""
    tour, length = work.tour, 0
    for rank in range(work.route_count):
        slot = work.ranked[rank]
        tour[length] = vehicle_mark(work.routes[slot].vehicle_type)
        length = read_route(work, slot, tour, length + 1)
    return length
