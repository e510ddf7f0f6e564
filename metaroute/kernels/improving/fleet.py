"""Moving routes between vehicle types and depots."""

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.data import ROUGH, leg_between
from metaroute.kernels.costing.tally import excess, weighed
from metaroute.kernels.editing.chance import below, uniform
from metaroute.kernels.editing.depots import depots_relief, opening_price
from metaroute.kernels.editing.insertion import handle_of, insert
from metaroute.kernels.editing.nodes import has_vehicle, idle_slot, may_open, visit_of
from metaroute.kernels.editing.splice import RECKONED, WALKED, apply_move, begin_splice, price_move
from metaroute.kernels.editing.workspace import PLAIN, Splice, Workspace
from metaroute.kernels.improving.recreate import take_unrouted

_SHAKE_RATE, _TRADES_TRIED = 0.08, 12


@kernel
def _retyping(work: Workspace, splice: Splice, index: int, vehicle_type: int) -> None:
    """Set up a splice that gives the route to another vehicle."""
    start = work.slots[index].start
    begin_splice(work, splice, start, work.nodes[start].next)
    splice.middle.vehicle_type = vehicle_type


@inline
def _trading(work: Workspace, index: int, other: int) -> None:
    _retyping(work, work.first, index, work.slots[other].vehicle_type)
    _retyping(work, work.second, other, work.slots[index].vehicle_type)


@kernel
def _could_change_to(work: Workspace, index: int, vehicle_type: int) -> bool:
    vehicles = work.data.vehicles
    same_group = vehicles[work.slots[index].vehicle_type].group == vehicles[vehicle_type].group
    return same_group or has_vehicle(work, vehicle_type)


@inline
def _lacking_skills(work: Workspace, index: int, vehicle_type: int) -> float:
    """How many of the route's customers such a vehicle could not serve."""
    slot, count = work.slots[index], 0.0
    node = work.nodes[slot.start].next
    while work.data.has_bars and node != slot.end:
        count += work.data.unfit[vehicle_type, work.nodes[node].place]
        node = work.nodes[node].next
    return count


@kernel
def _least_change(work: Workspace, index: int, vehicle_type: int) -> float:
    """A quick lower bound for a single-trip route on another vehicle."""
    data, slot, vehicle = work.data, work.slots[index], work.data.vehicles[vehicle_type]
    first, last = work.nodes[slot.start].next, work.nodes[slot.end].previous
    trip = work.prefixes[last].segment
    cost = trip.arcs.cost - work.legs[slot.start].cost
    cost += leg_between(data, vehicle, data.visits[vehicle.start], visit_of(work, first)).cost
    cost += leg_between(data, vehicle, visit_of(work, last), data.visits[vehicle.end]).cost
    least = vehicle.fixed_cost + vehicle.cost_factor * cost
    least += work.prices.overload * excess(trip.load.peak, vehicle.capacity)
    least += work.prices.breach * _lacking_skills(work, index, vehicle_type)
    if data.chooses_depots:
        least += opening_price(work, vehicle) - depots_relief(work, index)
    return least - weighed(work.reckoned[index], work.prices)


@kernel
def _trade_vehicle(work: Workspace, index: int) -> None:
    """With another route, where that pays and no such vehicle is to spare."""
    slot, offset = work.slots[index], below(work, work.route_count)
    if slot.size == 0:
        return
    for rank in range(min(work.route_count, _TRADES_TRIED)):
        other = work.ranked[(offset + rank) % work.route_count]
        own_type, other_type = slot.vehicle_type, work.slots[other].vehicle_type
        has_reloads = slot.reloads + work.slots[other].reloads > 0
        if has_reloads or _could_change_to(work, index, other_type):
            continue
        if _least_change(work, index, other_type) + _least_change(work, other, own_type) < 0.0:
            _trading(work, index, other)
            if price_move(work, 2, 0.0, RECKONED) < 0.0:
                apply_move(work, 2)
                return


@optional(lambda work: len(work.data.vehicles) > 1)
def refit_vehicles(work: Workspace) -> None:
    """Give each route that the step has changed the best vehicle left, or trade it a better."""
    walks = work.data.reckoning >= ROUGH
    for at in range(work.saved_count):
        index = work.saved[at].slot
        slot = work.slots[index]
        best_type, best = slot.vehicle_type, 0.0
        if slot.size == 0:
            continue
        for vehicle_type in range(len(work.data.vehicles)):
            if vehicle_type == slot.vehicle_type or not _could_change_to(work, index, vehicle_type):
                continue
            if slot.reloads > 0 and not work.data.vehicles[vehicle_type].multi_trip:
                continue
            if walks and _lacking_skills(work, index, vehicle_type) > work.tallies[index].breach:
                continue
            if slot.reloads > 0 or walks or _least_change(work, index, vehicle_type) < best:
                _retyping(work, work.first, index, vehicle_type)
                change = price_move(work, 1, best, WALKED if walks else RECKONED)
                if change < best:
                    best_type, best = vehicle_type, change
        if best_type != slot.vehicle_type:
            _retyping(work, work.first, index, best_type)
            apply_move(work, 1)
    if not walks:
        for at in range(work.saved_count):
            _trade_vehicle(work, work.saved[at].slot)


@optional(lambda work: len(work.data.vehicles) > 1)
def shake_fleet(work: Workspace) -> bool:
    """After some ruins, force a vehicle choice that greedy insertion would never pay for."""
    if work.saved_count == 0 or uniform(work) >= _SHAKE_RATE:
        return False
    vehicle_type = below(work, len(work.data.vehicles))
    index = work.saved[below(work, work.saved_count)].slot
    is_empty = work.slots[index].size == 0
    if may_open(work, vehicle_type) and work.unrouted_count and (is_empty or uniform(work) < 0.5):
        job = take_unrouted(work, below(work, work.unrouted_count))
        insert(work, job, handle_of(idle_slot(work, vehicle_type).start, PLAIN, 0))
    elif not is_empty and _could_change_to(work, index, vehicle_type):
        _retyping(work, work.first, index, vehicle_type)
        apply_move(work, 1)
    elif not is_empty:
        other = work.ranked[below(work, work.route_count)]
        _trading(work, index, other)
        apply_move(work, 2 if other != index else 0)
    return True
