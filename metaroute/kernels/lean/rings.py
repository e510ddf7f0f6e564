"""Routes as rings of nodes without segments, so that an edit or its undoing takes no walk.

That suffices for one type of vehicle, single trips, symmetric arcs and no clock. A customer's node
has its place number, and route r has the depot node `len(places) + r`.
"""

from math import sqrt
from typing import Annotated, NamedTuple

import numpy as np

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array, Ints, Record, Struct, record
from metaroute.kernels.costing.data import Data
from metaroute.kernels.costing.route import vehicle_mark
from metaroute.kernels.costing.tally import excess
from metaroute.kernels.editing.routes import add_unrouted
from metaroute.kernels.editing.workspace import UNROUTED, Workspace

NODE = record(ints="place route next previous", floats="leg_cost demand x y")
RING = record(ints="size ruined_in", floats="load overload")
# A customer who was put after `head` or taken from there, with the costs of their legs before.
EDIT = record(ints="customer head route is_removal", floats="head_leg own_leg")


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
    capacity: float
    cost_factor: float
    fixed_cost: float
    most_routes: int

    nodes: Annotated[Array, NODE, 1]
    routes: Annotated[Array, RING, 1]
    slot_count: int  # none beyond these has been used
    route_count: int
    transport: float
    overload: float

    edits: Annotated[Array, EDIT, 1]
    edit_count: int
    changed: Ints  # the routes that the step has ruined
    changed_count: int
    gaps: Ints  # the heads of legs that the step has made, which may be long
    gap_count: int
    stops: Ints


def new_rings(work: Workspace) -> Rings:
    data, slots = work.data, len(work.ranked)
    places, vehicle = data.places, data.vehicles[0]
    nodes = np.zeros(places + slots, NODE)
    visits = data.visits[np.r_[np.arange(places), np.full(slots, vehicle["start"])]]
    for name in ("place", "demand", "x", "y"):
        nodes[name] = visits[name]
    return Rings(
        work=work,
        data=data,
        capacity=vehicle["capacity"],
        cost_factor=vehicle["cost_factor"],
        fixed_cost=vehicle["fixed_cost"],
        nodes=nodes,
        routes=np.zeros(slots, RING),
        edits=np.zeros(2 * places, EDIT),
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
def cost(rings: Rings) -> float:
    return rings.cost_factor * rings.transport + rings.fixed_cost * rings.route_count


@inline
def weighed_cost(rings: Rings) -> float:
    return cost(rings) + rings.work.prices.overload * rings.overload


@inline
def link(rings: Rings, before: int, after: int, leg_cost: float) -> None:
    a = rings.nodes[before]
    rings.transport += leg_cost - a.leg_cost
    a.next, a.leg_cost, rings.nodes[after].previous = after, leg_cost, before


@inline
def count_in(rings: Rings, customer: int, slot: int, sign: int) -> None:
    """Count a customer into a route, or with a sign of -1 out of it."""
    node, route = rings.nodes[customer], rings.routes[slot]
    node.route = slot if sign > 0 else UNROUTED
    rings.route_count += int(route.size + sign > 0) - int(route.size > 0)
    route.size += sign
    route.load += sign * node.demand
    overload = excess(route.load, rings.capacity)
    rings.overload += overload - route.overload
    route.overload = overload


@inline
def _note(rings: Rings, customer: int, head: int, is_removal: bool) -> None:
    edit = rings.edits[rings.edit_count]
    rings.edit_count += 1
    edit.customer, edit.head, edit.is_removal = customer, head, is_removal
    edit.head_leg, edit.own_leg = rings.nodes[head].leg_cost, rings.nodes[customer].leg_cost


@inline
def _put(rings: Rings, customer: int, head: int, there: float, onward: float) -> None:
    link(rings, customer, rings.nodes[head].next, onward)
    link(rings, head, customer, there)
    count_in(rings, customer, rings.nodes[head].route, 1)


@inline
def _take(rings: Rings, customer: int, shortcut: float) -> None:
    node = rings.nodes[customer]
    link(rings, node.previous, node.next, shortcut)
    rings.transport -= node.leg_cost
    node.leg_cost = 0.0
    count_in(rings, customer, node.route, -1)


@inline
def insert(rings: Rings, customer: int, head: int) -> None:
    _note(rings, customer, head, False)
    onward = arc(rings, customer, rings.nodes[head].next)
    _put(rings, customer, head, arc(rings, customer, head), onward)


@inline
def remove(rings: Rings, customer: int) -> None:
    node = rings.nodes[customer]
    _note(rings, customer, node.previous, True)
    _take(rings, customer, arc(rings, node.previous, node.next))
    add_unrouted(rings.work, customer)


@inline
def begin_step(rings: Rings) -> None:
    rings.edit_count = rings.changed_count = rings.gap_count = rings.work.unrouted_count = 0


@kernel
def undo_step(rings: Rings) -> None:
    for index in range(rings.edit_count - 1, -1, -1):
        edit = rings.edits[index]
        if edit.is_removal:
            _put(rings, edit.customer, edit.head, edit.head_leg, edit.own_leg)
        else:
            _take(rings, edit.customer, edit.head_leg)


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
    route, node, load = rings.routes[slot], depot_node(rings, slot), 0.0
    for index in range(first, end):
        link(rings, node, stops[index], arc(rings, node, stops[index]))
        node = int(stops[index])
        rings.nodes[node].route, load = slot, load + rings.nodes[node].demand
    link(rings, node, depot_node(rings, slot), arc(rings, node, depot_node(rings, slot)))
    rings.route_count += int(end > first) - int(route.size > 0)
    rings.overload += excess(load, rings.capacity) - route.overload
    route.size, route.load, route.overload = end - first, load, excess(load, rings.capacity)


@kernel
def load_tour(rings: Rings, tour: Array, length: int) -> None:
    for index in range(len(rings.nodes)):
        node = rings.nodes[index]
        node.route = UNROUTED if is_customer(rings, index) else index - depot_node(rings, 0)
        node.next, node.previous, node.leg_cost = index, index, 0.0
    for slot in range(len(rings.routes)):
        route = rings.routes[slot]
        route.size, route.load, route.overload = 0, 0.0, 0.0
    rings.transport = rings.overload = 0.0
    rings.slot_count = rings.route_count = first = 0
    for index in range(1, length + 1):
        if index == length or tour[index] < 0:
            write_route(rings, rings.slot_count, tour, first + 1, index)
            rings.slot_count, first = rings.slot_count + 1, index


@entry
def write_tour(rings: Rings, tour: Array) -> int:
    length = 0
    for slot in range(rings.slot_count):
        if rings.routes[slot].size > 0:
            tour[length], length = vehicle_mark(0), length + 1
        node = rings.nodes[depot_node(rings, slot)].next
        while is_customer(rings, node):
            tour[length], length = node, length + 1
            node = rings.nodes[node].next
    return length
