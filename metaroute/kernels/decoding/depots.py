"""After a cut: the depots at which each route starts, ends and reloads."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.ledger import clear_row, enter_route, tally_of_row
from metaroute.kernels.costing.route import (
    RELOAD,
    is_reload,
    read_tour,
    vehicle_mark,
    visit_number,
)
from metaroute.kernels.costing.tally import Tally, excess, violation_of
from metaroute.kernels.decoding.cuts import VIOLATION_WEIGHT, Decoding
from metaroute.kernels.scheduling.known_routes import walk_completed


@optional(lambda work: work.data.chooses_depots)
def depots_tally(work: Decoding, length: int) -> Tally:
    """It leaves the tour in the ledger."""
    clear_row(work.ledger, 0)
    mark = 0
    while mark < length:
        mark = read_tour(work.route, work.tour, mark, length)
        enter_route(work.data, work.route, work.ledger, 0, 1.0)
    return tally_of_row(work.data, work.ledger, 0, work.data.opening_costs)


@inline
def _value(work: Decoding, tally: Tally) -> float:
    return tally.cost + VIOLATION_WEIGHT * work.data.stake * violation_of(tally, work.data.worths)


@kernel
def _price_types(work: Decoding, length: int) -> int:
    """Each route on each type of its group. Returns how many routes there are."""
    data, route, mark, count = work.data, work.route, 0, 0
    while mark < length:
        mark, demand = read_tour(route, work.tour, mark, length), 0.0
        group = data.vehicles[route.vehicle_type].group
        for vehicle in data.vehicles:
            route.vehicle_type, work.type_prices[count, vehicle.index] = vehicle.index, inf
            if vehicle.group == group:
                value = _value(work, walk_completed(data, route, 0.0)[0])
                work.type_prices[count, vehicle.index] = value
        for index in range(route.count):
            demand += data.visits[max(0, route.stops[index])].demand
        work.bases[count].demand, count = demand, count + 1
    return count


@kernel
def _assign(work: Decoding, routes: int) -> float:
    """Each route in turn gets its cheapest type at depots that are not shut. Returns the cost."""
    data, total = work.data, 0.0
    rate = VIOLATION_WEIGHT * data.stake / data.worths.overload
    clear_row(work.ledger, 0)
    for at in range(routes):
        least, base, home = inf, work.bases[at], 0
        for vehicle in data.vehicles:
            first, last = data.visits[vehicle.start].place, data.visits[vehicle.end].place
            price = (
                inf
                if work.is_shut[first] or work.is_shut[last]
                else work.type_prices[at, vehicle.index]
            )
            if price < least and data.chooses_depots:
                shipped, most = work.ledger[0, first].shipped, data.depot_capacities[first]
                price += rate * (excess(shipped + base.demand, most) - excess(shipped, most))
            if price < least:
                least, base.vehicle_type, home = price, vehicle.index, first
        if data.chooses_depots:
            work.ledger[0, home].shipped += base.demand
        total += least
    return total


@kernel
def _shut_depots(work: Decoding, routes: int) -> None:
    """Shut the one that saves most, as long as one does (Feldman, Lehrer and Ray 1966)."""
    for _ in range(len(work.data.opening_costs)):
        least, best = _assign(work, routes), -1
        for depot in range(work.data.depots):
            if not work.is_shut[depot]:
                work.is_shut[depot] = 1
                cost = _assign(work, routes) - work.data.opening_costs[depot]
                work.is_shut[depot] = 0
                best = depot if cost < least else best
                least = min(cost, least)
        if best < 0:
            return
        work.is_shut[best] = 1


@kernel
def _choose_reloads(work: Decoding, mark: int) -> None:
    """One after another, for `work.route`, which starts at this mark."""
    data, route, ledger = work.data, work.route, work.ledger
    vehicle = data.vehicles[route.vehicle_type]
    for index in range(route.count):
        if not is_reload(data, route.stops[index]):
            continue
        least, best = inf, data.visits[vehicle.reload].stop
        books = 1.0 if data.chooses_depots else 0.0
        if books:
            enter_route(data, route, ledger, 0, -1.0)
        for depot in range(data.depots):
            if data.visits[visit_number(data, vehicle, depot)].stop != depot:
                continue
            route.stops[index] = depot
            value = _value(work, walk_completed(data, route, 0.0)[0])
            if books:
                enter_route(data, route, ledger, 0, 1.0)
                value += _value(work, tally_of_row(data, ledger, 0, data.opening_costs))
                enter_route(data, route, ledger, 0, -1.0)
            best, least = depot if value < least else best, min(value, least)
        route.stops[index] = work.tour[mark + 1 + index] = best
        if books:
            enter_route(data, route, ledger, 0, 1.0)


@optional(lambda work: work.assigns_depots)
def assign_depots(work: Decoding, length: int) -> None:
    routes, at = _price_types(work, length), 0
    for depot in range(work.data.depots):
        work.is_shut[depot] = 0
    _shut_depots(work, routes)
    _assign(work, routes)
    for index in range(length):
        if work.tour[index] < RELOAD:
            work.tour[index], at = vehicle_mark(work.bases[at].vehicle_type), at + 1
    if work.data.chooses_depots:
        depots_tally(work, length)
    mark = 0
    while mark < length and work.data.chooses_reloads:
        end = read_tour(work.route, work.tour, mark, length)
        _choose_reloads(work, mark)
        mark = end
