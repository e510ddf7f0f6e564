"""Routes and plans as arrays of stops.

A *stop* is a customer's number, or RELOAD. A *route* is one vehicle's stops. A *tour* is a whole
plan: each route, after the `vehicle_mark` of its vehicle's type.
"""

from math import inf

import numpy as np

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Array, Floats, Ints, Record, Struct
from metaroute.kernels.costing.data import Data

RELOAD = -1
FIRST_MARK = -2


class Route(Struct):
    vehicle_type: int
    stops: Ints
    count: int
    holds: Floats  # for each stop, before which the vehicle does not set out; a scheduler sets them


def new_route(data: Data) -> Route:
    room = data.customers + 2
    return Route(stops=np.zeros(2 * room), holds=np.full(2 * room, -inf))


@inline
def vehicle_mark(value: int) -> int:
    """A vehicle type's mark in a tour, and the reverse."""
    return FIRST_MARK - value


@inline
def add_stop(route: Route, stop: int) -> None:
    route.stops[route.count] = stop
    route.count += 1


@inline
def add_unless_empty(route: Route, stop: int) -> None:
    """A reload is dropped if it would end an empty trip. `end_route` drops a last one."""
    if stop != RELOAD or (route.count > 0 and route.stops[route.count - 1] != RELOAD):
        add_stop(route, stop)


@inline
def end_route(route: Route) -> None:
    route.count -= route.count > 0 and route.stops[route.count - 1] == RELOAD


@kernel
def read_tour(route: Route, tour: Array, mark: int, length: int) -> int:
    """Take the route that starts at tour[mark]. Returns where the next one does."""
    end = mark + 1
    while end < length and tour[end] >= RELOAD:
        route.stops[end - mark - 1] = tour[end]
        end += 1
    route.vehicle_type, route.count = vehicle_mark(tour[mark]), end - mark - 1
    return end


@inline
def visit_at(data: Data, route: Route, index: int) -> Record:
    """Of a stop, or after the last of them the vehicle's end."""
    vehicle = data.vehicles[route.vehicle_type]
    if index == route.count:
        return data.visits[vehicle.end]
    return data.visits[vehicle.reload if route.stops[index] == RELOAD else route.stops[index]]


@inline
def trip_release(data: Data, route: Route, index: int, beyond: float) -> float:
    """Of the goods from this stop to the trip's end. If the stops end first, `beyond` joins in."""
    release = -inf
    while data.has_releases and index < route.count:
        if route.stops[index] == RELOAD:
            return release
        release = max(release, data.visits[route.stops[index]].release)
        index += 1
    return max(release, beyond)
