"""Routes and plans as arrays of stops.

A *stop* is a customer's or a station's number; or for a reload, a depot's number, or RELOAD for the
vehicle's usual depot. A *route* is one vehicle's stops. A *tour* is a whole plan: each route, after
the `vehicle_mark` of its vehicle's type.
"""

from math import inf

import numpy as np

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Array, Record
from metaroute.kernels.costing.data import AFTER, Data, Route

RELOAD = -1
FIRST_MARK = -2
MOST_BREAKS = 4


def new_route(data: Data) -> Route:
    return Route(
        stops=np.zeros(data.most_stops + 4),
        holds=np.full(data.most_stops + 4, -inf),
        rests=np.full(MOST_BREAKS, AFTER),
        not_before=-inf,
        over_by=inf,
        marks=np.zeros(data.places if data.has_shipments else 0),
    )


@inline
def vehicle_mark(value: int) -> int:
    """A vehicle type's mark in a tour, and the reverse."""
    return FIRST_MARK - value


@inline
def is_reload(data: Data, stop: int) -> bool:
    return stop < data.depots


@inline
def is_customer(data: Data, stop: int) -> bool:
    return data.depots <= stop < data.places


@inline
def visit_number(data: Data, vehicle: Record, stop: int) -> int:
    """Where the vehicle may not reload, it has the visit of its usual depot."""
    return vehicle.reload + stop - RELOAD if is_reload(data, stop) else stop


@inline
def add_stop(route: Route, stop: int) -> None:
    route.stops[route.count] = stop
    route.count += 1


@inline
def _ends_in_reload(data: Data, route: Route) -> bool:
    return is_reload(data, route.stops[route.count - 1])


@inline
def add_unless_empty(data: Data, route: Route, stop: int) -> None:
    """A reload is dropped if it would end an empty trip. `end_route` drops a last one."""
    if not is_reload(data, stop) or (route.count > 0 and not _ends_in_reload(data, route)):
        add_stop(route, stop)


@inline
def end_route(data: Data, route: Route) -> None:
    route.count -= route.count > 0 and _ends_in_reload(data, route)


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
    return data.visits[visit_number(data, vehicle, route.stops[index])]


@inline
def trip_release(data: Data, route: Route, index: int, beyond: float) -> float:
    """Of the goods from this stop to the trip's end. If the stops end first, `beyond` joins in."""
    release = -inf
    while data.has_releases and index < route.count:
        if is_reload(data, route.stops[index]):
            return release
        release = max(release, data.visits[route.stops[index]].release)
        index += 1
    return max(release, beyond)
