"""The use of the depots, in a table with a column for each. A row sums up some routes."""

from typing import Annotated

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Array, Floats, record
from metaroute.kernels.costing.data import Data, Route, is_at_depot
from metaroute.kernels.costing.route import visit_at
from metaroute.kernels.costing.tally import Tally, excess

ENTRY = record(floats="uses shipped")
Ledger = Annotated[Array, ENTRY, 2]


@inline
def clear_row(ledger: Ledger, row: int) -> None:
    for depot in range(ledger.shape[1]):
        ledger[row, depot].uses = ledger[row, depot].shipped = 0.0


@inline
def add_row(ledger: Ledger, row: int, other: int, times: float) -> None:
    for depot in range(ledger.shape[1]):
        ledger[row, depot].uses += times * ledger[other, depot].uses
        ledger[row, depot].shipped += times * ledger[other, depot].shipped


@kernel
def enter_route(data: Data, route: Route, ledger: Ledger, row: int, times: float) -> None:
    if route.count == 0:
        return
    entry = ledger[row, data.visits[data.vehicles[route.vehicle_type].start].place]
    entry.uses += times
    for index in range(route.count + 1):
        visit = visit_at(data, route, index)
        if not is_at_depot(visit):
            entry.shipped += times * visit.demand
        else:
            entry = ledger[row, visit.place]
            entry.uses += times


@kernel
def tally_of_row(data: Data, ledger: Ledger, row: int, opening_costs: Floats) -> Tally:
    """Shipping too much is a breach, so that its price adapts apart from that of overloads."""
    cost, over = 0.0, 0.0
    for depot in range(ledger.shape[1]):
        cost += opening_costs[depot] if ledger[row, depot].uses > 0.0 else 0.0
        over += excess(ledger[row, depot].shipped, data.depot_capacities[depot])
    return Tally(cost, 0.0, 0.0, 0.0, over / data.worths.overload, 0.0)
