"""Depth-first branch and bound, for one vehicle type and a few customers.

Sets of customers are bit masks. A trip's set is chosen at the depot, then its order. Tables give
the least transport cost of whatever remains; lateness that is already certain is added to it.
"""

from math import inf
from typing import Annotated

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import (
    Array,
    Floats,
    FloatTable,
    Ints,
    Record,
    Struct,
    record,
)
from metaroute.kernels.costing.arcs import Arc
from metaroute.kernels.costing.data import Data, leg_between
from metaroute.kernels.costing.route import RELOAD, vehicle_mark
from metaroute.kernels.costing.shapes import PLUGIN, satisfaction, stop_charge, window_penalty
from metaroute.kernels.costing.tally import excess

# `trip` is what is left of the current trip, `later` the customers beyond it. `stop` is how this
# node was reached, as in a tour; `cursor` the next branch to try.
NODE = record(
    ints="trip later place stop vehicles cursor fresh", floats="cost clock dissatisfaction"
)


class Tree(Struct):
    data: Data
    finish_trip: FloatTable  # [set, c]: from c, through the set and back to the depot
    one_trip: Floats  # [set]: the cheapest single trip; infinite if it does not fit
    any_trips: Floats  # [set]: the cheapest trips that serve it
    loads: Floats
    quickest_arrival: Floats  # [c]: the shortest arc into c

    stack: Annotated[Array, NODE, 1]
    depth: int
    cutoff: float
    tolerance: float
    best: Ints
    best_length: int
    best_cost: float
    best_dissatisfaction: float


@kernel
def _leg(data: Data, origin: int, target: int) -> Arc:
    return leg_between(data, data.vehicles[0], data.visits[origin], data.visits[target])


@entry
def fill_tables(tree: Tree, first: int, end: int) -> None:
    """For the sets from `first` to `end`; those below must be done."""
    data, vehicle = tree.data, tree.data.vehicles[0]
    for members in range(first, end):
        lowest, fits = members & -members, excess(tree.loads[members], vehicle.capacity) == 0.0
        tree.one_trip[members] = inf
        if fits:
            for origin in range(data.customers + 1):
                place = data.depots + origin if origin < data.customers else vehicle.start
                least = inf if members else _leg(data, place, vehicle.end).cost
                for c in range(data.customers):
                    if members >> c & 1:
                        onward = tree.finish_trip[members ^ (1 << c), c]
                        least = min(least, _leg(data, place, data.depots + c).cost + onward)
                if origin < data.customers:
                    tree.finish_trip[members, origin] = least
                else:
                    tree.one_trip[members] = least
        least, others = (tree.one_trip[members] if members else 0.0), members ^ lowest
        rest = others
        while rest > 0:
            least = min(least, tree.one_trip[members ^ rest] + tree.any_trips[rest])
            rest = (rest - 1) & others
        tree.any_trips[members] = least


@inline
def _is_hopeless(tree: Tree, bound: float, dissatisfaction: float) -> bool:
    if bound > min(tree.cutoff, tree.best_cost + tree.tolerance) or bound == inf:
        return True
    no_cheaper = bound >= tree.best_cost - tree.tolerance
    too_unsatisfying = excess(dissatisfaction, tree.data.allowed_dissatisfaction) > 0.0
    return too_unsatisfying or (no_cheaper and dissatisfaction >= tree.best_dissatisfaction - 1e-9)


@kernel
def _is_doomed(tree: Tree, node: Record, bound: float) -> bool:
    """Adds what the clock already makes certain for the customers that this vehicle must serve."""
    data, dissatisfaction = tree.data, node.dissatisfaction
    mine = node.trip | (node.later if node.vehicles == data.vehicles[0].count else 0)
    if data.timed:
        for c in range(data.customers):
            if mine >> c & 1:
                place, arrival = data.visits[data.depots + c], node.clock + tree.quickest_arrival[c]
                if excess(arrival, place.hard_latest) > 0.0:
                    return True
                # A plugin's shape is not known to worsen with time.
                if arrival > place.latest and data.shapes.penalty != PLUGIN:
                    bound += window_penalty(data, place, arrival, arrival)
                if arrival > place.preferred_end and data.shapes.satisfaction != PLUGIN:
                    dissatisfaction += 1.0 - satisfaction(data, place, arrival)
    return _is_hopeless(tree, bound, dissatisfaction)


@kernel
def _next_trip(tree: Tree, node: Record, child: Record) -> bool:
    """At the depot: the next promising set, on the same vehicle and then on a fresh one."""
    data, vehicle = tree.data, tree.data.vehicles[0]
    # Where the order of trips cannot matter, take the one with the lowest customer first.
    required = 0 if vehicle.multi_trip and data.timed else node.later & -node.later
    while node.fresh < 2:
        may_reload = vehicle.multi_trip > 0 and node.vehicles > 0
        allowed = node.vehicles < vehicle.count if node.fresh else may_reload
        last_trip = not vehicle.multi_trip and node.vehicles + 1 == vehicle.count
        cost = node.cost + node.fresh * vehicle.fixed_cost
        while allowed and node.cursor > 0:
            trip = node.cursor
            node.cursor = 0 if last_trip else (trip - 1) & node.later
            if tree.one_trip[trip] == inf or trip & required != required:
                continue
            transport = tree.one_trip[trip] + tree.any_trips[node.later ^ trip]
            bound = cost + vehicle.cost_factor * transport
            if not _is_hopeless(tree, bound, node.dissatisfaction):
                _load(tree, node, child, trip, cost)
                return True
        node.fresh, node.cursor = node.fresh + 1, node.later
    return False


@inline
def _load(tree: Tree, node: Record, child: Record, trip: int, cost: float) -> None:
    data, vehicle = tree.data, tree.data.vehicles[0]
    clock = data.visits[vehicle.start].wait_until if node.fresh else node.clock
    if data.has_releases:
        for c in range(data.customers):
            if trip >> c & 1:
                clock = max(clock, data.visits[data.depots + c].release)
    child.trip, child.later, child.place, child.cursor = trip, node.later ^ trip, vehicle.start, 0
    child.stop = vehicle_mark(0) if node.fresh else RELOAD
    child.vehicles = node.vehicles + node.fresh
    child.cost, child.clock = cost, clock + data.visits[vehicle.start].service
    child.dissatisfaction = node.dissatisfaction


@kernel
def _next_customer(tree: Tree, node: Record, child: Record) -> bool:
    """On a trip: the next promising customer; after the last, the drive back as well."""
    data, vehicle = tree.data, tree.data.vehicles[0]
    while node.cursor < data.customers:
        c, node.cursor = node.cursor, node.cursor + 1
        if not node.trip >> c & 1:
            continue
        customer, place = data.depots + c, data.visits[data.depots + c]
        arrival = node.clock + _leg(data, node.place, customer).time
        start = max(arrival, place.wait_until)
        if excess(start, place.hard_latest) + excess(place.hard_earliest, start) > 0.0:
            continue
        child.trip, child.later, child.vehicles = node.trip ^ (1 << c), node.later, node.vehicles
        child.place, child.stop, child.cursor = customer, customer, 0
        child.clock = start + place.service
        child.cost = node.cost + vehicle.cost_factor * _leg(data, node.place, customer).cost
        child.cost += stop_charge(data, place, arrival, start)
        child.dissatisfaction = node.dissatisfaction + 1.0 - satisfaction(data, place, start)
        transport = tree.finish_trip[child.trip, c] + tree.any_trips[node.later]
        bound = child.cost + vehicle.cost_factor * transport
        if child.trip == 0:
            child.cost += vehicle.cost_factor * _leg(data, customer, vehicle.end).cost
            child.clock += _leg(data, customer, vehicle.end).time
            child.cursor, child.fresh = node.later, 0
        if excess(child.clock, data.visits[vehicle.end].hard_latest) > 0.0:
            continue
        if not _is_hopeless(tree, bound, child.dissatisfaction) and not _is_doomed(
            tree, child, bound
        ):
            return True
    return False


@entry
def explore(tree: Tree, most_nodes: int) -> int:
    """Go on for at most so many nodes, and return how many. The tree is done at depth -1."""
    for visited in range(most_nodes):
        if tree.depth < 0:
            return visited
        node, child = tree.stack[tree.depth], tree.stack[tree.depth + 1]
        if node.trip == 0 and node.later == 0:
            tree.best_cost, tree.best_dissatisfaction = node.cost, node.dissatisfaction
            tree.best_length = tree.depth
            for level in range(tree.depth):
                tree.best[level] = tree.stack[level + 1].stop
            tree.depth -= 1
        elif _next_customer(tree, node, child) if node.trip else _next_trip(tree, node, child):
            tree.depth += 1
        else:
            tree.depth -= 1
    return most_nodes
