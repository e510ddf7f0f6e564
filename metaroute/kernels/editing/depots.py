"""What depots cost while a plan is edited, and where a vehicle had best reload."""

from math import inf

from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.arcs import add_arcs
from metaroute.kernels.costing.data import leg_between, travel_price
from metaroute.kernels.costing.ledger import add_row, clear_row, enter_route, tally_of_row
from metaroute.kernels.costing.route import RELOAD, visit_number
from metaroute.kernels.costing.tally import TIE_BREAK, excess
from metaroute.kernels.editing.nodes import is_depot, read_stops, slot_of
from metaroute.kernels.editing.workspace import FIRST_SLOT, OTHERS, TOTAL, Workspace


@optional(lambda work: work.data.chooses_depots)
def restart_depots(work: Workspace) -> None:
    """When all routes are empty."""
    depots = work.depots
    clear_row(depots.ledger, TOTAL)
    add_row(depots.ledger, TOTAL, OTHERS, 1.0)
    depots.tally = tally_of_row(work.data, depots.ledger, TOTAL, depots.opening_costs)


@optional(lambda work: work.data.chooses_depots)
def refresh_depots(work: Workspace, index: int) -> None:
    """After a route has changed."""
    depots, slot, row = work.depots, work.slots[index], FIRST_SLOT + index
    route, ledger = depots.route, depots.ledger
    route.vehicle_type, route.count = slot.vehicle_type, read_stops(work, slot, route.stops, 0)
    add_row(ledger, TOTAL, row, -1.0)
    clear_row(ledger, row)
    enter_route(work.data, route, ledger, row, 1.0)
    add_row(ledger, TOTAL, row, 1.0)
    depots.tally = tally_of_row(work.data, ledger, TOTAL, depots.opening_costs)


@inline
def _price_to_use(work: Workspace, depot: int) -> float:
    is_open = work.depots.ledger[TOTAL, depot].uses > 0.0
    return 0.0 if is_open else work.depots.opening_costs[depot]


@inline
def opening_price(work: Workspace, vehicle: Record) -> float:
    """Of those of its first and last depot that are closed."""
    first, last = work.data.visits[vehicle.start].place, work.data.visits[vehicle.end].place
    return _price_to_use(work, first) + (0.0 if last == first else _price_to_use(work, last))


@optional(lambda work: work.data.chooses_depots)
def depots_relief(work: Workspace, index: int) -> float:
    """The most that changing this route can save in what the depots cost."""
    ledger, relief = work.depots.ledger, work.prices.breach * work.depots.tally.breach
    for depot in range(ledger.shape[1]):
        if 0.0 < ledger[FIRST_SLOT + index, depot].uses == ledger[TOTAL, depot].uses:
            relief += work.depots.opening_costs[depot]
    return relief


@optional(lambda work: work.data.chooses_depots)
def add_depot_prices(work: Workspace, job: int) -> None:
    """To the bounds of the listed positions, for plain insertions."""
    data, shortlist = work.data, work.shortlist
    demand, rate = data.visits[job].demand, work.prices.breach / data.worths.overload
    for at in range(shortlist.head_count):
        node = shortlist.heads[at]
        slot = slot_of(work, node)
        node = node if slot.reloads else slot.start
        while not is_depot(work, node):
            node = work.nodes[node].previous
        depot = work.nodes[node].place
        shipped, most = work.depots.ledger[TOTAL, depot].shipped, data.depot_capacities[depot]
        shortlist.bounds[at] += rate * (excess(shipped + demand, most) - excess(shipped, most))
        if slot.size == 0:
            shortlist.bounds[at] += opening_price(work, data.vehicles[slot.vehicle_type])


@optional(lambda work: work.data.chooses_reloads)
def by_nearest_depot(
    work: Workspace, vehicle_type: int, origin: int, target: int
) -> tuple[int, float, float]:
    """Between two visits: the reload that is the least out of the way, its price and its time."""
    data, vehicle = work.data, work.data.vehicles[vehicle_type]
    least, best = inf, (RELOAD, 0.0, 0.0)
    for depot in range(data.depots):
        visit = data.visits[visit_number(data, vehicle, depot)]
        there = leg_between(data, vehicle, data.visits[origin], visit)
        way = add_arcs(there, leg_between(data, vehicle, visit, data.visits[target]))
        value = travel_price(data, vehicle, way) + work.prices.breach * way.breach
        value += TIE_BREAK * data.worths.cost * way.time / data.worths.overtime
        value += _price_to_use(work, visit.place) if data.chooses_depots else 0.0
        if value < least:
            price = vehicle.cost_factor * way.cost + work.guessed_per_cost * way.distance
            least, best = value, (int(visit.stop), price, way.time + visit.service)
    return best


@inline
def reload_between(work: Workspace, host: int, origin: int, target: int) -> int:
    """The stop for a reload between two nodes, on the route of a third."""
    if not work.data.chooses_reloads:
        return RELOAD
    a, b = work.nodes[origin].visit, work.nodes[target].visit
    return by_nearest_depot(work, slot_of(work, host).vehicle_type, a, b)[0]
