"""Moving routes between vehicle types and depots."""

from metaroute.kernels.compiler.jit import kernel
from metaroute.kernels.costing.data import arc_cost, excess
from metaroute.kernels.editing.positions import PLAIN
from metaroute.kernels.editing.routes import (
    clear_route,
    open_route,
    read_route,
    save_route,
    write_route,
)
from metaroute.kernels.editing.splice import begin_splice, price_whole
from metaroute.kernels.editing.workspace import (
    Workspace,
    below,
    floor_price,
    has_vehicle,
    may_open,
    uniform,
    weighed,
)
from metaroute.kernels.improving.recreate import insert
from metaroute.kernels.improving.scatter import take_unrouted

_SHAKE_RATE, _TRADES_TRIED = 0.08, 12


@kernel
def _retype(work: Workspace, slot: int, vehicle_type: int) -> None:
    save_route(work, slot)
    length = read_route(work, slot, work.second.whole, 0)
    clear_route(work, slot)
    write_route(work, slot, vehicle_type, work.second.whole, 0, length)


@kernel
def _could_change_to(work: Workspace, slot: int, vehicle_type: int) -> bool:
    vehicles = work.data.vehicles
    same_group = vehicles[work.routes[slot].vehicle_type].group == vehicles[vehicle_type].group
    return same_group or has_vehicle(work, vehicle_type)


@kernel
def _least_cost(work: Workspace, slot: int, vehicle_type: int) -> float:
    """A quick lower bound for a single-trip route on another vehicle."""
    data, route, vehicle = work.data, work.routes[slot], work.data.vehicles[vehicle_type]
    start, end = work.nodes[route.start], work.nodes[route.end]
    last = work.nodes[end.previous]
    transport = end.transport - start.leg_cost - last.leg_cost
    transport += arc_cost(data, vehicle.depot, start.next) + arc_cost(
        data, last.place, vehicle.depot
    )
    overload = work.load_weight * excess(last.load, vehicle.capacity)
    return vehicle.fixed_cost + vehicle.cost_factor * transport + overload


@kernel
def _price_on(work: Workspace, slot: int, vehicle_type: int) -> float:
    route = work.routes[slot]
    begin_splice(work.first, work.nodes[route.end].previous, route.end)
    price, unhappy = price_whole(work, work.first, vehicle_type), work.dissatisfaction
    changed = unhappy + work.first.tally[0].dissatisfaction - route.dissatisfaction
    return price + floor_price(work, changed) - floor_price(work, unhappy)


@kernel
def _trade_vehicle(work: Workspace, slot: int) -> None:
    """With another route, where that pays and no such vehicle is to spare."""
    route, offset = work.routes[slot], below(work, work.route_count)
    for rank in range(min(work.route_count, _TRADES_TRIED) if route.size > 0 else 0):
        other = work.ranked[(offset + rank) % work.route_count]
        own_type, other_type = int(route.vehicle_type), int(work.routes[other].vehicle_type)
        if own_type == other_type or route.reloads + work.routes[other].reloads > 0:
            continue
        if _could_change_to(work, slot, other_type):
            continue
        now = weighed(work, route) + weighed(work, work.routes[other])
        if _least_cost(work, slot, other_type) + _least_cost(work, other, own_type) < now and (
            _price_on(work, slot, other_type) + _price_on(work, other, own_type) < now
        ):
            _retype(work, slot, other_type)
            _retype(work, other, own_type)
            return


@kernel
def refit_vehicles(work: Workspace) -> None:
    """Give each route that the step has changed the best vehicle left, or trade it a better."""
    for index in range(work.saved_count):
        slot = work.saved[index].route
        route = work.routes[slot]
        best_type, best = int(route.vehicle_type), weighed(work, route)
        for vehicle_type in range(len(work.data.vehicles) if route.size > 0 else 0):
            if vehicle_type == route.vehicle_type or not _could_change_to(work, slot, vehicle_type):
                continue
            if route.reloads > 0 and not work.data.vehicles[vehicle_type].multi_trip:
                continue
            has_bound = route.reloads == 0 and not work.data.unbounded
            if not has_bound or _least_cost(work, slot, vehicle_type) < best:
                value = _price_on(work, slot, vehicle_type)
                if value < best:
                    best_type, best = vehicle_type, value
        if best_type != route.vehicle_type:
            _retype(work, slot, best_type)
    for index in range(0 if work.data.unbounded else work.saved_count):
        _trade_vehicle(work, work.saved[index].route)


@kernel
def shake_fleet(work: Workspace) -> bool:
    """After some ruins, force a vehicle choice that greedy insertion would never pay for."""
    if len(work.data.vehicles) == 1 or work.saved_count == 0 or uniform(work) >= _SHAKE_RATE:
        return False
    vehicle_type = below(work, len(work.data.vehicles))
    slot = work.saved[below(work, work.saved_count)].route
    own_type, emptied = work.routes[slot].vehicle_type, work.routes[slot].size == 0
    if (
        may_open(work, vehicle_type)
        and work.unrouted_count > 0
        and (emptied or uniform(work) < 0.5)
    ):
        insert(work, take_unrouted(work), open_route(work, vehicle_type), PLAIN)
    elif not emptied and _could_change_to(work, slot, vehicle_type):
        _retype(work, slot, vehicle_type)
    elif not emptied:
        other = work.ranked[below(work, work.route_count)]
        _retype(work, slot, work.routes[other].vehicle_type)
        _retype(work, other, own_type)
    return True
