"""Clarke and Wright's (1964) savings, in the parallel version."""

from math import inf

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array, Floats, Ints, Struct
from metaroute.kernels.costing.arcs import arc
from metaroute.kernels.costing.data import Data, Route, travel_price
from metaroute.kernels.costing.route import add_stop
from metaroute.kernels.costing.tally import violation_of
from metaroute.kernels.scheduling.known_routes import walk_completed

NOBODY = -1
_BARRED = 1e6  # the price of a customer's worth of a broken limit, in stakes


class Trips(Struct):
    """Chains of customers. Only at a chain's two ends are the last three fields kept up."""

    data: Data
    route: Route
    rate: float  # on dissatisfaction
    following: Ints
    other_end: Ints
    is_first: Ints
    prices: Floats


@entry
def fill_savings(data: Data, neighbours: Array, shape: float, savings: Array) -> None:
    """c(i, depot) + c(depot, j) - shape c(i, j), for each j near i, by their nearest depot."""
    vehicle = data.vehicles[0]
    for i in range(data.depots, data.places):
        for rank in range(neighbours.shape[1]):
            one, other, by_depot = data.visits[i], data.visits[neighbours[i, rank]], inf
            for depot in range(data.depots):
                home = travel_price(data, vehicle, arc(data.arcs, one, data.visits[depot]))
                out = travel_price(data, vehicle, arc(data.arcs, data.visits[depot], other))
                by_depot = min(by_depot, home + out)
            direct = travel_price(data, vehicle, arc(data.arcs, one, other))
            savings[i, rank] = by_depot - shape * direct


@kernel
def _price(trips: Trips) -> float:
    """Of `trips.route`, on the type of vehicle that suits it best."""
    data, least = trips.data, inf
    for vehicle_type in range(len(data.vehicles)):
        trips.route.vehicle_type = vehicle_type
        tally = walk_completed(data, trips.route, trips.rate)[0]
        broken = _BARRED * data.stake * violation_of(tally, data.worths)
        least = min(least, tally.cost + trips.rate * tally.dissatisfaction + broken)
    return least + data.vehicle_premium


@inline
def _append(trips: Trips, end: int, comes_first: bool) -> None:
    """The chain that has this end, turned so that the end comes first or else last."""
    route, start = trips.route, trips.route.count
    customer = end if trips.is_first[end] else trips.other_end[end]
    is_turned = (customer == end) != comes_first
    while customer != NOBODY:
        add_stop(route, customer)
        customer = trips.following[customer]
    if is_turned:
        for at in range((route.count - start) // 2):
            one, other = start + at, route.count - 1 - at
            route.stops[one], route.stops[other] = route.stops[other], route.stops[one]


@kernel
def _keep(trips: Trips, price: float) -> None:
    route = trips.route
    for at in range(route.count):
        customer = route.stops[at]
        trips.following[customer] = route.stops[at + 1] if at + 1 < route.count else NOBODY
        trips.other_end[customer], trips.is_first[customer] = NOBODY, at == 0
    first, last = route.stops[0], route.stops[route.count - 1]
    trips.other_end[first], trips.other_end[last] = last, first
    trips.prices[first] = trips.prices[last] = price


@entry
def join_trips(trips: Trips, firsts: Array, seconds: Array) -> None:
    """From a trip for each job: join each pair in turn, if both end trips and that pays."""
    for customer in range(trips.data.depots, trips.data.places):
        job, route = trips.data.jobs[customer], trips.route
        route.stops[0], route.stops[1], route.count = customer, job.partner, 1 + (job.partner > 0)
        if job.first == customer:
            _keep(trips, _price(trips))
    for at in range(len(firsts)):
        i, j = firsts[at], seconds[at]
        if trips.data.hurry.is_on:
            break
        if trips.other_end[i] in (NOBODY, j) or trips.other_end[j] == NOBODY:
            continue
        trips.route.count = 0
        _append(trips, i, False)
        _append(trips, j, True)
        price = _price(trips)
        if price < trips.prices[i] + trips.prices[j]:
            _keep(trips, price)
