"""Pricing a changed route without making the change. Every move is one or two splices."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Array, Record
from metaroute.kernels.costing.cargo import carry
from metaroute.kernels.costing.data import RELOAD, arc_cost, arc_time, excess
from metaroute.kernels.costing.totals import (
    copy_state,
    keep_time,
    load_trip,
    reach_depot,
    set_out,
    visit_customer,
)
from metaroute.kernels.costing.walk import clear_tally, trip_release, walk_route
from metaroute.kernels.editing.routes import clear_route, save_route, tally_end, write_route
from metaroute.kernels.editing.workspace import Splice, Workspace, floor_price, is_depot, weighed


@inline
def begin_splice(splice: Splice, head: int, tail: int) -> None:
    splice.head, splice.tail, splice.count = head, tail, 0


@inline
def add_stop(splice: Splice, stop: int) -> None:
    splice.stops[splice.count] = stop
    splice.count += 1


@kernel
def add_nodes(work: Workspace, splice: Splice, first: int, last: int, backwards: bool) -> None:
    """Append the nodes from `first` to `last`, both included."""
    node = first
    while True:
        add_stop(splice, RELOAD if is_depot(work, node) else node)
        if node == last:
            return
        node = work.nodes[node].previous if backwards else work.nodes[node].next


@inline
def _append(stops: Array, length: int, stop: int) -> int:
    if stop == RELOAD and (length == 0 or stops[length - 1] == RELOAD):
        return length
    stops[length] = stop
    return length + 1


@kernel
def write_out(work: Workspace, splice: Splice) -> int:
    """Put the whole route into `splice.whole`, without empty trips. Returns its length."""
    nodes, whole, length = work.nodes, splice.whole, 0
    node = work.routes[nodes[splice.head].route].start
    while node != splice.head:
        node = nodes[node].next
        length = _append(whole, length, RELOAD if is_depot(work, node) else node)
    for index in range(splice.count):
        length = _append(whole, length, splice.stops[index])
    node, end = splice.tail, work.routes[nodes[splice.tail].route].end
    while node != end:
        length = _append(whole, length, RELOAD if is_depot(work, node) else node)
        node = nodes[node].next
    return length - 1 if length > 0 and whole[length - 1] == RELOAD else length


@kernel
def _walk(work: Workspace, vehicle: Record, stops: Array, count: int, then_release: float) -> None:
    """Advance the cursor over the stops. `then_release` is of the customers that follow them."""
    data, cursor = work.data, work.cursors[0]
    for index in range(count):
        target = vehicle.depot if stops[index] == RELOAD else stops[index]
        cost, time = arc_cost(data, cursor.place, target), arc_time(data, cursor.place, target)
        cursor.place = target
        if stops[index] != RELOAD:
            visit_customer(data, cursor, target, cost, time, cursor)
        else:
            reach_depot(data, vehicle, cursor, cost, time, cursor)
            load_trip(vehicle, _release_from(work, stops, index + 1, count, then_release), cursor)


@inline
def _release_from(work: Workspace, stops: Array, first: int, count: int, then: float) -> float:
    release = -inf
    for index in range(first, count if work.data.has_releases else 0):
        if stops[index] == RELOAD:
            return release
        release = max(release, work.data.places[stops[index]].release)
    return max(release, then)


@kernel
def price_whole(work: Workspace, splice: Splice, vehicle_type: int) -> float:
    """The weighed cost of the spliced route on a vehicle of any type, stop by stop."""
    data, cursor, tally = work.data, work.cursors[0], splice.tally[0]
    vehicle, length = work.model.vehicles[vehicle_type], write_out(work, splice)
    if length == 0:
        clear_tally(tally)
    elif data.costed_whole:
        walk_route(work.model, vehicle, splice.whole, 0, length, tally)
    else:
        set_out(vehicle, cursor)
        load_trip(vehicle, trip_release(data, splice.whole, 0, length), cursor)
        cursor.place = vehicle.depot
        _walk(work, vehicle, splice.whole, length, -inf)
        cost = arc_cost(data, cursor.place, vehicle.depot)
        reach_depot(
            data, vehicle, cursor, cost, arc_time(data, cursor.place, vehicle.depot), cursor
        )
        tally_end(vehicle, cursor, tally)
        if data.has_cargo:
            carry(data, vehicle, splice.whole, 0, length, tally)
    return weighed(work, tally)


@inline
def _spoils_totals(work: Workspace, splice: Splice) -> bool:
    """Whether a trip falls empty, or the head's trip changes its release time."""
    at_depot = is_depot(work, splice.head)
    for index in range(splice.count):
        if at_depot and splice.stops[index] == RELOAD:
            return True
        at_depot = splice.stops[index] == RELOAD
    if at_depot and is_depot(work, splice.tail):
        return True
    if not work.data.has_releases:
        return False
    then = work.nodes[splice.tail].release_after
    release, node = _release_from(work, splice.stops, 0, splice.count, then), splice.head
    while not is_depot(work, node):
        release, node = max(release, work.data.places[node].release), work.nodes[node].previous
    return release != work.nodes[splice.head].release


@kernel
def price_splice(work: Workspace, splice: Splice, limit: float) -> float:
    """The weighed cost of the spliced route; perhaps infinity, if that is above `limit`.

    The tail may belong to another route with the same vehicle type.
    """
    data, head, tail = work.data, work.nodes[splice.head], work.nodes[splice.tail]
    vehicle_type = work.routes[head.route].vehicle_type
    if data.costed_whole or _spoils_totals(work, splice):
        return price_whole(work, splice, vehicle_type)
    vehicle, cursor, end = data.vehicles[vehicle_type], work.cursors[0], work.cursors[1]
    copy_state(head, cursor)
    cursor.place = head.place
    _walk(work, vehicle, splice.stops, splice.count, tail.release_after)

    copy_state(cursor, end)
    cursor.leg_time = arc_time(data, cursor.place, tail.place)
    end.transport += arc_cost(data, cursor.place, tail.place) + tail.transport_after
    end.overload += excess(end.load + tail.load_after, vehicle.capacity) + tail.overload_after
    if data.timed:
        keep_time(end, end.clock + cursor.leg_time, tail.opens, tail.closes, tail.span, end)
        end.warp += tail.warp_after
    tally_end(vehicle, end, splice.tally[0])
    if data.soft and not _push_forward(work, splice, limit - weighed(work, splice.tally[0])):
        return inf
    if data.has_cargo:  # which can only add
        if weighed(work, splice.tally[0]) > limit:
            return inf
        carry(data, vehicle, splice.whole, 0, write_out(work, splice), splice.tally[0])
    return weighed(work, splice.tally[0])


@kernel
def _push_forward(work: Workspace, splice: Splice, allowance: float) -> bool:
    """Add the tail's charges, following the shift in time only until waiting absorbs it.

    Gives up, with False, once they are sure to exceed the allowance.
    """
    data, nodes, cursor, tally = work.data, work.nodes, work.cursors[0], splice.tally[0]
    route = work.routes[nodes[splice.tail].route]
    vehicle, end = data.vehicles[route.vehicle_type], nodes[route.end]
    cursor.charges = cursor.dissatisfaction = 0.0
    node, leg_time = splice.tail, cursor.leg_time
    while node != route.end:
        state = nodes[node]
        if is_depot(work, node):
            reach_depot(data, vehicle, cursor, 0.0, leg_time, cursor)
            load_trip(vehicle, state.release, cursor)
        else:
            visit_customer(data, cursor, node, 0.0, leg_time, cursor)
        remaining = end.charges - state.charges
        if cursor.clock == state.clock:
            cursor.charges += remaining
            cursor.dissatisfaction += end.dissatisfaction - state.dissatisfaction
            break
        no_cheaper = data.later_is_worse and cursor.clock > state.clock
        if cursor.charges + (remaining if no_cheaper else 0.0) > allowance:
            return False
        node, leg_time = state.next, state.leg_time
    tally.cost += cursor.charges
    tally.dissatisfaction += cursor.dissatisfaction
    return True


@kernel
def price_move(work: Workspace, both: bool, limit: float) -> float:
    """The change from applying the first splice, or both; perhaps infinity, if above `limit`."""
    change, dissatisfaction = -floor_price(work, work.dissatisfaction), work.dissatisfaction
    for splice in (work.first, work.second):
        route = work.routes[work.nodes[splice.head].route]
        change -= weighed(work, route)
        dissatisfaction -= route.dissatisfaction
        if not both:
            break
    for splice in (work.first, work.second):
        change += price_splice(work, splice, limit - change)
        if change > limit and not work.data.unbounded:  # or the second might cost less than nothing
            return inf
        dissatisfaction += splice.tally[0].dissatisfaction
        if not both:
            break
    return change + floor_price(work, dissatisfaction)


@kernel
def apply_move(work: Workspace, both: bool) -> None:
    """Make the first splice real, or both."""
    slot, other = work.nodes[work.first.head].route, work.nodes[work.second.head].route
    length, other_length = write_out(work, work.first), 0
    save_route(work, slot)
    if both:
        other_length = write_out(work, work.second)
        save_route(work, other)
        clear_route(work, other)
    clear_route(work, slot)
    write_route(work, slot, work.routes[slot].vehicle_type, work.first.whole, 0, length)
    if both:
        write_route(
            work, other, work.routes[other].vehicle_type, work.second.whole, 0, other_length
        )
