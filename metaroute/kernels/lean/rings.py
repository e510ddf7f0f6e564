"""Routes as rings of nodes without segments, so that an edit or its undoing takes no walk.

That suffices for one depot, single trips, symmetric arcs and no clock. A customer's node
has its place number, and route r has the depot node `len(places) + r`.
"""

from math import sqrt
from typing import Annotated, Any, NamedTuple

import numpy as np

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array, Ints, Record, Struct, record
from metaroute.kernels.costing.data import Data
from metaroute.kernels.costing.route import vehicle_mark
from metaroute.kernels.costing.tally import excess
from metaroute.kernels.editing.routes import add_unrouted
from metaroute.kernels.editing.workspace import UNROUTED, Workspace

NODE = record(ints="place route next previous", floats="leg_cost demand x y")
# `length` is the sum of its legs' costs, before its vehicle's `cost_factor`.
RING = record(
    ints="size ruined_in vehicle_type", floats="load overload length capacity cost_factor"
)
# A customer who was put after `head` or taken from there, with the costs of their legs before.
# Or a `route` that had another `vehicle_type`.
EDIT = record(ints="kind customer head route vehicle_type", floats="head_leg own_leg")
_INSERTION, _REMOVAL, _RETYPING = range(3)


class Ruler(NamedTuple):
    """For the costs of arcs from one node, with the model's constants at hand."""

    is_tabulated: bool
    place: int
    x: float
    y: float
    scale: float  # on a table's cost or a straight line
    offset: float  # added before rounding down
    step: float  # the cost of one rounded unit; 0 for no rounding


class Rings(Struct):
    work: Workspace  # for its neighbours, generator, prices and unrouted jobs
    data: Data
    least_cost_factor: float
    spare: Ints  # vehicles, by type

    nodes: Annotated[Array, NODE, 1]
    routes: Annotated[Array, RING, 1]
    slot_count: int  # none beyond these has been used
    route_count: int
    cost: float
    overload: float

    edits: Annotated[Array, EDIT, 1]
    edit_count: int
    changed: Ints  # the routes that the step has ruined
    changed_count: int
    gaps: Ints  # the heads of legs that the step has made, which may be long
    gap_count: int
    stops: Ints

    def __setstate__(self, values: dict[str, Any]) -> None:
        if "transport" not in values:  # those that 0.3.0 pickled are of no use, and are replaced
            super().__setstate__(values)


def new_rings(work: Workspace) -> Rings:
    data, slots = work.data, len(work.ranked)
    places, vehicle = data.places, data.vehicles[0]
    nodes = np.zeros(places + slots, NODE)
    visits = data.visits[np.r_[np.arange(places), np.full(slots, vehicle["start"])]]
    for name in ("place", "demand", "x", "y"):
        nodes[name] = visits[name]
    nodes["demand"][places:] = 0.0
    return Rings(
        work=work,
        data=data,
        least_cost_factor=data.vehicles["cost_factor"].min(),
        spare=np.zeros(len(data.vehicles)),
        nodes=nodes,
        routes=np.zeros(slots, RING),
        edits=np.zeros(8 * places, EDIT),
        changed=np.zeros(2 * slots + 2),
        gaps=np.zeros(2 * places),
        stops=np.zeros(places),
    )


@inline
def depot_node(rings: Rings, route: int) -> int:
    return rings.data.places + route


@inline
def is_customer(rings: Rings, node: int) -> bool:
    return node < rings.data.places


@inline
def ruler(rings: Rings, node: int) -> Ruler:
    arcs, origin = rings.data.arcs, rings.nodes[node]
    step, scale = arcs.rounding_step * arcs.unit_cost, arcs.unit_cost
    if not arcs.tabulated:
        scale = arcs.detour * (arcs.steps_per_unit if step else arcs.unit_cost)
    return Ruler(
        arcs.tabulated, origin.place, origin.x, origin.y, scale, arcs.rounding_offset, step
    )


@inline
def measure(rings: Rings, ruler: Ruler, target: Record) -> float:
    """The cost of the arc from the ruler's node."""
    if ruler.is_tabulated:
        return ruler.scale * rings.data.arcs.costs[ruler.place, target.place]
    east, north = ruler.x - target.x, ruler.y - target.y
    length = ruler.scale * sqrt(east * east + north * north)
    return np.floor(length + ruler.offset) * ruler.step if ruler.step else length


@inline
def arc(rings: Rings, one: int, other: int) -> float:
    return measure(rings, ruler(rings, one), rings.nodes[other])


@inline
def weighed_cost(rings: Rings) -> float:
    return rings.cost + rings.work.prices.overload * rings.overload


@inline
def route_price(rings: Rings, vehicle_type: int, length: float, load: float) -> float:
    """The weighed cost of a route in use."""
    vehicle = rings.data.vehicles[vehicle_type]
    overload = rings.work.prices.overload * excess(load, vehicle.capacity)
    return vehicle.fixed_cost + vehicle.cost_factor * length + overload


@inline
def _link(rings: Rings, before: int, after: int, leg_cost: float) -> None:
    a = rings.nodes[before]
    a.next, a.leg_cost, rings.nodes[after].previous = after, leg_cost, before


@inline
def _use_vehicle(rings: Rings, route: Record, count: int) -> None:
    rings.route_count += count
    rings.spare[route.vehicle_type] -= count
    rings.cost += count * rings.data.vehicles[route.vehicle_type].fixed_cost


@inline
def _add_to(rings: Rings, slot: int, size: int, length: float, load: float) -> None:
    """Every change of a route's totals goes through here, and so into the plan's."""
    route = rings.routes[slot]
    if (route.size > 0) != (route.size + size > 0):
        _use_vehicle(rings, route, 1 if size > 0 else -1)
    route.size += size
    route.length += length
    route.load += load
    overload = excess(route.load, route.capacity)
    rings.cost += route.cost_factor * length
    rings.overload += overload - route.overload
    route.overload = overload


@kernel
def _give_vehicle(rings: Rings, slot: int, vehicle_type: int) -> None:
    route, vehicle = rings.routes[slot], rings.data.vehicles[vehicle_type]
    size, length, load = int(route.size), route.length, route.load
    _add_to(rings, slot, -size, -length, -load)
    route.vehicle_type = vehicle_type
    route.capacity, route.cost_factor = vehicle.capacity, vehicle.cost_factor
    _add_to(rings, slot, size, length, load)


@inline
def _note(rings: Rings, customer: int, head: int, kind: int) -> None:
    edit = rings.edits[rings.edit_count]
    rings.edit_count += 1
    edit.customer, edit.head, edit.kind = customer, head, kind
    edit.head_leg, edit.own_leg = rings.nodes[head].leg_cost, rings.nodes[customer].leg_cost


@inline
def _put(rings: Rings, customer: int, head: int, there: float, onward: float) -> None:
    node, before = rings.nodes[customer], rings.nodes[head]
    _add_to(rings, before.route, 1, there + onward - before.leg_cost, node.demand)
    _link(rings, customer, before.next, onward)
    _link(rings, head, customer, there)
    node.route = before.route


@inline
def _take(rings: Rings, customer: int, shortcut: float) -> None:
    node = rings.nodes[customer]
    legs = rings.nodes[node.previous].leg_cost + node.leg_cost
    _add_to(rings, node.route, -1, shortcut - legs, -node.demand)
    _link(rings, node.previous, node.next, shortcut)
    node.route = UNROUTED


@inline
def insert(rings: Rings, customer: int, head: int) -> None:
    _note(rings, customer, head, _INSERTION)
    onward = arc(rings, customer, rings.nodes[head].next)
    _put(rings, customer, head, arc(rings, customer, head), onward)


@inline
def remove(rings: Rings, customer: int) -> None:
    node = rings.nodes[customer]
    _note(rings, customer, node.previous, _REMOVAL)
    _take(rings, customer, arc(rings, node.previous, node.next))
    add_unrouted(rings.work, customer)


@inline
def retype(rings: Rings, slot: int, vehicle_type: int) -> None:
    if vehicle_type != rings.routes[slot].vehicle_type:
        edit = rings.edits[rings.edit_count]
        rings.edit_count += 1
        edit.kind, edit.route, edit.vehicle_type = _RETYPING, slot, rings.routes[slot].vehicle_type
        _give_vehicle(rings, slot, vehicle_type)


@inline
def begin_step(rings: Rings) -> None:
    rings.edit_count = rings.changed_count = rings.gap_count = rings.work.unrouted_count = 0


@kernel
def undo_step(rings: Rings) -> None:
    for index in range(rings.edit_count - 1, -1, -1):
        edit = rings.edits[index]
        if edit.kind == _REMOVAL:
            _put(rings, edit.customer, edit.head, edit.head_leg, edit.own_leg)
        elif edit.kind == _INSERTION:
            _take(rings, edit.customer, edit.head_leg)
        else:
            _give_vehicle(rings, edit.route, edit.vehicle_type)


@kernel
def empty_route(rings: Rings) -> int:
    for slot in range(rings.slot_count):
        if rings.routes[slot].size == 0:
            return slot
    rings.slot_count += 1
    return rings.slot_count - 1


@kernel
def write_route(rings: Rings, slot: int, stops: Array, first: int, end: int) -> None:
    """In place of those it had, who must all be written to some route too."""
    route, node, length, load = rings.routes[slot], depot_node(rings, slot), 0.0, 0.0
    for index in range(first, end + 1):
        following = int(stops[index]) if index < end else depot_node(rings, slot)
        _link(rings, node, following, arc(rings, node, following))
        length, load = length + rings.nodes[node].leg_cost, load + rings.nodes[node].demand
        rings.nodes[following].route, node = slot, following
    _add_to(rings, slot, end - first - route.size, length - route.length, load - route.load)


@kernel
def load_tour(rings: Rings, tour: Array, length: int) -> None:
    for index in range(len(rings.nodes)):
        node = rings.nodes[index]
        node.route = UNROUTED if is_customer(rings, index) else index - depot_node(rings, 0)
        node.next, node.previous, node.leg_cost = index, index, 0.0
    for slot in range(len(rings.routes)):
        route = rings.routes[slot]
        route.size, route.length, route.load, route.overload = 0, 0.0, 0.0, 0.0
        _give_vehicle(rings, slot, 0)
    for vehicle_type, vehicle in enumerate(rings.data.vehicles):
        rings.spare[vehicle_type] = vehicle.count - rings.work.reserved[vehicle.group]
    rings.cost = rings.overload = 0.0
    rings.slot_count = rings.route_count = first = 0
    for index in range(1, length + 1):
        if index == length or tour[index] < 0:
            _give_vehicle(rings, rings.slot_count, vehicle_mark(tour[first]))
            write_route(rings, rings.slot_count, tour, first + 1, index)
            rings.slot_count, first = rings.slot_count + 1, index


@entry
def write_tour(rings: Rings, tour: Array) -> int:
    length = 0
    for slot in range(rings.slot_count):
        if rings.routes[slot].size > 0:
            tour[length], length = vehicle_mark(rings.routes[slot].vehicle_type), length + 1
        node = rings.nodes[depot_node(rings, slot)].next
        while is_customer(rings, node):
            tour[length], length = node, length + 1
            node = rings.nodes[node].next
    return length
