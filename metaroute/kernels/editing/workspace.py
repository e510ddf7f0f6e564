"""The memory that local search and ruin-and-recreate work in.

A route is a doubly linked list of nodes. A customer's node has its place number; each route
slot has a start and an end node; reload nodes come from a pool.
"""

from typing import Annotated

import numpy as np

from metaroute.kernels.compiler.jit import inline
from metaroute.kernels.compiler.struct import (
    Array,
    Floats,
    FloatTable,
    Ints,
    IntTable,
    Record,
    Struct,
    record,
)
from metaroute.kernels.costing.data import Data
from metaroute.kernels.costing.totals import STATE
from metaroute.kernels.costing.walk import TALLY, TALLY_FIELDS

UNROUTED = -1
TIE_BREAK = 1e-7  # in customers' worth: of two equal costs, the more satisfying wins
_MOST_BOUNDED = 20  # customers; for so few, even a weak bound on soft costs is quick enough

# `rank` is the route's position in `Workspace.ranked`; `saved_in` the last step that saved it,
# and `ruined_in` the last `Workspace.ruin` that took a string from it.
ROUTE = record(
    ints="vehicle_type size reloads rank start end saved_in ruined_in in_use",
    floats=f"capacity cost_factor {TALLY_FIELDS}",
)
SAVED = record(ints="route vehicle_type first end", floats=TALLY_FIELDS)


class Splice(Struct):
    """A route as it might be: its nodes up to `head`, then `stops`, then the nodes from `tail`."""

    head: int
    tail: int
    stops: Ints
    count: int
    whole: Ints  # the same route written out
    tally: Annotated[Array, TALLY, 1]


class Workspace(Struct):
    model: Data  # what the walk reads
    data: Data  # what the running totals read: the model, or if that is unbounded its guide
    neighbours: IntTable
    random_state: int
    # The customers in play and what the floor allows them: all, or one job's part of the plan.
    active: Ints
    active_count: int
    allowed_dissatisfaction: float

    nodes: Annotated[Array, STATE, 1]
    routes: Annotated[Array, ROUTE, 1]
    ranked: Ints  # route slots, those in use first
    route_count: int
    used: Ints  # vehicles per group
    reserved: Ints  # likewise, for other jobs
    spare_reloads: Ints
    spare_reload_count: int
    dissatisfaction: float
    leaves_out: bool  # whether a step may begin with some customers on no route
    unserved: int  # optional customers, each of whom adds 1 to that
    forgone: float  # their prizes
    prize_factor: float  # on the prizes, as the search sees them
    # By node, and for each kind of load: the most on board in its trip up to its leg, and from it.
    peaks: FloatTable

    # The search may break limits, at these prices.
    load_weight: float
    time_weight: float
    limit_weight: float
    satisfaction_weight: float  # below the floor
    dissatisfaction_rate: float  # on either side of it, so that a step feels the floor coming

    # The routes that the current step has changed, as they were before it.
    step: int
    saved: Annotated[Array, SAVED, 1]
    saved_count: int
    saved_stops: Ints
    saved_length: int
    saved_dissatisfaction: float
    saved_unserved: int
    saved_forgone: float

    ruin: int  # counts the seeds around which strings were removed
    unrouted: Ints
    unrouted_keys: Floats
    unrouted_count: int

    # Positions for one insertion, each after a head node; and the best found.
    heads: Ints
    bounds: Floats
    position_count: int
    listing: int
    listed_in: Ints  # per node, the last listing that had it as a head
    best_change: float
    best_head: int
    best_form: int

    # Where a delay can pay, positions are ranked by what it would do to the stops after them.
    ranks_by_delays: bool
    delay_unit: float  # about what one more stop adds

    # In an unbounded model, positions are ranked by an estimate, and the nearly best are walked.
    margin: float  # how near; it adapts
    auditing: bool  # this insertion looks well past the margin, to see how wide it should be
    needed_margin: float
    walked: int
    best_estimate: float  # with the price of any limit that the position turned out to break

    # What the walk has already found for the route that is refreshed next.
    known: Annotated[Array, TALLY, 1]
    is_known: bool

    first: Splice
    second: Splice
    cursors: Annotated[Array, STATE, 1]
    priced: int  # candidate moves looked at
    tour: Ints


def new_workspace(model: Data, data: Data) -> Workspace:
    """It still needs its neighbours, generator and prices."""
    places, customers = len(data.places), data.customers
    slots = min(customers, int(data.vehicles["count"].sum())) + 2
    reloads = 2 * customers + 2 if data.has_reloads else 0
    routes = np.zeros(slots, ROUTE)
    routes["start"] = places + 2 * np.arange(slots)
    routes["end"] = routes["start"] + 1
    routes["rank"] = np.arange(slots)
    nodes = np.zeros(places + 2 * slots + reloads, STATE)
    nodes["place"][:places] = np.arange(places)
    nodes["route"] = UNROUTED
    nodes["route"][places : places + 2 * slots] = np.arange(2 * slots) // 2
    room = 3 * customers + 8

    def splice() -> Splice:
        return Splice(stops=np.zeros(room), whole=np.zeros(room), tally=np.zeros(1, TALLY))

    return Workspace(
        model=model,
        active=np.arange(data.depots, places),
        active_count=customers,
        allowed_dissatisfaction=data.allowed_dissatisfaction,
        dissatisfaction_rate=TIE_BREAK * data.cost_scale,
        ranks_by_delays=data.soft
        and not (data.later_is_worse or data.costed_whole)
        and customers > _MOST_BOUNDED,
        delay_unit=1.2 * (data.places["service"].mean() + data.time_scale / 10),
        leaves_out=data.has_optional,
        prize_factor=1.0,
        data=data,
        margin=data.cost_scale / 4,
        known=np.zeros(1, TALLY),
        nodes=nodes,
        routes=routes,
        peaks=np.zeros((len(nodes) if data.has_loads else 0, 2 * len(data.load_worths))),
        ranked=np.arange(slots),
        used=np.zeros(len(data.vehicles)),
        reserved=np.zeros(len(data.vehicles)),
        spare_reloads=places + 2 * slots + np.arange(reloads),
        spare_reload_count=reloads,
        saved=np.zeros(slots, SAVED),
        saved_stops=np.zeros(room),
        unrouted=np.zeros(customers),
        unrouted_keys=np.zeros(customers),
        heads=np.zeros(4 * len(nodes) + 1),
        bounds=np.zeros(4 * len(nodes) + 1),
        listed_in=np.zeros(len(nodes)),
        first=splice(),
        second=splice(),
        cursors=np.zeros(2, STATE),
        tour=np.zeros(room),
    )


@inline
def uniform(work: Workspace) -> float:
    """In [0, 1), from Knuth's 64-bit linear congruential generator."""
    state = np.uint64(work.random_state) * np.uint64(6364136223846793005)
    state += np.uint64(1442695040888963407)
    work.random_state = np.int64(state)  # type: ignore[assignment]
    return float(np.int64(state >> np.uint64(11))) * 2.0**-53


@inline
def below(work: Workspace, limit: int) -> int:
    return int(uniform(work) * limit)


@inline
def is_depot(work: Workspace, node: int) -> bool:
    return node >= len(work.data.places)


@inline
def has_vehicle(work: Workspace, vehicle_type: int) -> bool:
    vehicle = work.data.vehicles[vehicle_type]
    return work.used[vehicle.group] + work.reserved[vehicle.group] < vehicle.count


@inline
def may_open(work: Workspace, vehicle_type: int) -> bool:
    return has_vehicle(work, vehicle_type) and work.route_count < work.model.most_routes


@inline
def weighed(work: Workspace, tally: Record) -> float:
    """A route's cost with its violations priced in."""
    violations = work.load_weight * tally.overload + work.time_weight * tally.overtime
    violations += work.limit_weight * tally.breach
    return tally.cost + violations + work.dissatisfaction_rate * tally.dissatisfaction


@inline
def floor_price(work: Workspace, dissatisfaction: float) -> float:
    """The price of missing the satisfaction floor, which binds the plan as a whole."""
    return work.satisfaction_weight * max(0.0, dissatisfaction - work.allowed_dissatisfaction)
