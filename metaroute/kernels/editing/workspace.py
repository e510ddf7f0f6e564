"""The memory that local search and ruin-and-recreate work in.

A route is a doubly linked list of nodes, and each node points to a visit. A customer's node has its
own number; each route's *slot* has a start and an end node; reload nodes come from a pool. After
the slots that plans use comes an *idle* one for each vehicle type, which always stays empty, so
that a new route is priced like any other.
"""

from math import inf
from typing import Annotated, NamedTuple

import numpy as np

from metaroute.kernels.compiler.jit import inline
from metaroute.kernels.compiler.struct import Array, Floats, Ints, IntTable, Struct, record
from metaroute.kernels.costing.arcs import Arc
from metaroute.kernels.costing.data import VIEW, Data, Route
from metaroute.kernels.costing.ledger import ENTRY, Ledger
from metaroute.kernels.costing.loads import Load
from metaroute.kernels.costing.route import new_route
from metaroute.kernels.costing.segments import Prefix, Segment
from metaroute.kernels.costing.tally import Tally

UNROUTED = -1
FORMS = 3  # of insertion
PLAIN, THEN_RELOAD, AFTER_RELOAD = range(FORMS)
# The rows of the depots' ledger. OTHERS is for the routes that other workers have.
TOTAL, OTHERS, TRIAL, FIRST_SLOT = range(4)

# Beside its links, a node repeats what the sieve reads: its visit's place, its vehicle's capacity,
# and the factors that turn an arc's entries into money and time, for a leg into it and one out.
# `leg_price` is what they make of the leg out.
NODE = record(
    ints="visit slot next previous position place",
    floats="x y capacity cost_in cost_out time_in time_out leg_price",
)
# `rank` is its position in `Workspace.ranked`; `saved_in` the last step that saved it, and
# `ruined_in` the last `Workspace.ruin` that took a string from it. It `is_estimated` while its
# tally awaits the walk.
SLOT = record(
    ints="vehicle_type size reloads rank start end saved_in ruined_in in_use is_estimated"
)
SAVED = record(ints="slot vehicle_type first end")
# What arriving later would add: at the node alone, as found for this `arrival`; and from there on.
DELAYS = record(floats="arrival own_short own_long short long")
# `route` is a slot, or -1 - the type for a new vehicle; `after` is a place; `bar` is the estimate
# that a rival must come near.
POSITION = record(floats="change bar", addresses="route after handle")


class Gap(NamedTuple):
    """Between two nodes, for the stops from `first` to `end` of some array."""

    head: int
    tail: int
    first: int
    end: int


class Splice(Struct):
    """A route as it might be: its nodes up to `head`, then `middle`, then the nodes from `tail`."""

    head: int
    middle: Route  # with the type of vehicle for all of it
    tail: int
    whole: Route  # the same, written out
    tally: Tally  # as priced last


class Shortlist(Struct):
    """One job's positions, each after a head node: listed, sieved, estimated and priced."""

    listing: int
    listed_in: Annotated[Array, np.int64, 1]  # per node, the last listing that had it as a head
    routed: Ints  # room for those of its neighbours that suit
    heads: Ints
    bounds: Floats  # for each of those, the least that the insertion may add
    head_count: int
    handles: Annotated[Array, np.int64, 1]  # of the candidates, which passed the sieve
    estimates: Floats
    candidate_count: int
    found: Annotated[Array, POSITION, 1]  # cheapest first
    found_count: int
    best_tally: Tally  # of the route with the first of those

    bar: float  # the estimate to beat
    trusts_estimates: bool  # so that each lowers the bar, before it is priced
    width: float  # by how much a candidate may miss it
    margin: float  # the usual width: 0 where estimates are exact, else it adapts
    needed_margin: float  # to find the cheapest position this time


class Depots(Struct):
    """The plan's use of them, where that has a price or a limit."""

    ledger: Ledger
    opening_costs: Floats  # as the search sees them
    tally: Tally  # of the ledger's total
    saved: Tally  # that, before the current step
    route: Route  # room to read one into


class Whole(Struct):
    """What plugins that see the whole plan add to the tallies of its routes."""

    tally: Tally
    is_stale: bool
    # A cost such as the longest route hides any gain on the others. So the search also prices the
    # 4-norm of all routes' distances, at this rate. The tally's cost includes that `surcharge`.
    thrift: float
    surcharge: float
    saved: Tally  # before the current step
    saved_surcharge: float
    views: Annotated[Array, VIEW, 1]  # by slot
    posted_in: Annotated[Array, np.int64, 1]  # the board's epoch in which a view holds


class Workspace(Struct):
    data: Data
    neighbours: IntTable
    random_state: int
    # The jobs in play and what the floor allows them: all, or one worker's part of the plan.
    active: Ints
    active_count: int
    is_elsewhere: Ints  # by place: in no route here, but not for this worker to serve
    allowed_dissatisfaction: float

    # By node. A prefix ends with its node, a suffix starts with it, and a leg leaves it.
    nodes: Annotated[Array, NODE, 1]
    legs: Annotated[Array, Arc, 1]
    prefixes: Annotated[Array, Prefix, 1]
    suffixes: Annotated[Array, Segment, 1]
    prefix_loads: Annotated[Array, Load, 2]  # and by each further kind of load
    suffix_loads: Annotated[Array, Load, 2]
    late_rates: Floats  # the sum of `late_rate` over its route's late stops, up to the node
    delays: Annotated[Array, DELAYS, 1]
    delay_unit: float  # about what one more stop adds
    spare_reloads: Ints
    spare_reload_count: int

    slots: Annotated[Array, SLOT, 1]
    reckoned: Annotated[Array, Tally, 1]  # by slot: what its segments say
    tallies: Annotated[Array, Tally, 1]  # the same, or the walk's where that differs
    sketches: Annotated[Array, Tally, 1]
    is_sketched: Ints  # by slot: whether that is of its present route
    sketch_error: float  # by how much they usually miss a step's change
    ranked: Ints  # the slots that are not idle, those in use first
    route_count: int
    used: Ints  # vehicles per group
    reserved: Ints  # likewise, for other workers
    depots: Depots
    whole: Whole
    chosen_ways: Ints  # by group, while a tour is loaded

    dissatisfaction: float
    unserved: float  # the part of that which is for jobs that are left out
    forgone: float  # their prizes
    prize_factor: float  # on the prizes, as the search sees them
    route_price: float  # that the search adds for each vehicle in use
    # The search may break limits, at these prices. That of dissatisfaction holds on either side of
    # the floor, so that a step feels it coming.
    prices: Tally
    floor_weight: float  # on missing the floor
    timing_rate: float  # the price of dissatisfaction at which all routes have chosen their times
    guessed_per_cost: float  # the guide's price of distance, if the table of costs holds that
    is_sieve_exact: bool  # for plain insertions
    doubt: float  # by how much segments may overstate the lateness that a change causes
    late_gain: float  # the most that a step's remaining insertions are expected to win back

    # The routes that the current step has changed, as they were before it.
    step: int
    saved: Annotated[Array, SAVED, 1]
    saved_tallies: Annotated[Array, Tally, 1]
    saved_count: int
    saved_stops: Ints
    saved_length: int
    saved_dissatisfaction: float
    saved_unserved: float
    saved_forgone: float
    saved_route_count: int
    gaps: Annotated[Array, Gap, 1]

    ruin: int  # counts the seeds around which strings were removed
    unrouted: Ints
    unrouted_keys: Floats
    unrouted_count: int

    shortlist: Shortlist
    first: Splice
    second: Splice
    priced: int  # candidate moves looked at
    route: Route  # room to read one into
    tour: Ints


def new_workspace(data: Data) -> Workspace:
    """It still needs its neighbours, generator, prices and a first tour."""
    places, customers, types = data.places, data.customers, len(data.vehicles)
    usable = min(customers, int(data.vehicles["count"].sum())) + 2
    slots = np.zeros(usable + types, SLOT)
    slots["start"] = places + 2 * np.arange(len(slots))
    slots["end"] = slots["start"] + 1
    first_reload = places + 2 * len(slots)
    reloads = 2 * customers + 2 if data.has_reloads else 0
    nodes = np.zeros(first_reload + reloads, NODE)
    nodes["visit"][:places], nodes["slot"] = np.arange(places), UNROUTED
    for name in ("place", "x", "y"):
        nodes[name][:places] = data.visits[name][:places]
    for ends, others in (("start", "end"), ("end", "start")):
        nodes["slot"][slots[ends]] = np.arange(len(slots))
        nodes["next"][slots[ends]] = nodes["previous"][slots[ends]] = slots[others]

    def zeros(shape: int | tuple[int, int], names: str) -> dict[str, Array]:
        return {name: np.zeros(shape) for name in names.split()}

    return Workspace(
        data=data,
        active=np.arange(data.depots, places),
        active_count=customers,
        is_elsewhere=np.zeros(places),
        allowed_dissatisfaction=data.allowed_dissatisfaction,
        nodes=nodes,
        delays=np.full(0 if data.later_is_worse else len(nodes), -inf),
        delay_unit=1.2 * (data.visits["service"][:places].mean() + data.worths.overtime / 10),
        spare_reloads=first_reload + np.arange(reloads),
        spare_reload_count=reloads,
        slots=slots,
        ranked=np.arange(usable),
        prize_factor=1.0,
        depots=Depots(
            ledger=np.zeros((FIRST_SLOT + len(slots), len(data.opening_costs)), ENTRY),
            opening_costs=data.opening_costs.copy(),
            route=new_route(data),
        ),
        whole=Whole(**zeros(len(slots) if data.sees_plan else 0, "views posted_in")),
        chosen_ways=np.zeros(len(data.groups.groups)),
        shortlist=Shortlist(
            **zeros(len(nodes) + 1, "listed_in routed heads bounds"),
            **zeros(FORMS * len(nodes), "handles estimates found"),
        ),
        first=Splice(middle=new_route(data), whole=new_route(data)),
        second=Splice(middle=new_route(data), whole=new_route(data)),
        route=new_route(data),
        **zeros(len(nodes), "legs prefixes suffixes late_rates"),
        **zeros((len(nodes), len(data.load_worths)), "prefix_loads suffix_loads"),
        **zeros(len(slots), "reckoned tallies sketches is_sketched saved saved_tallies gaps"),
        **zeros(types, "used reserved"),
        **zeros(customers, "unrouted unrouted_keys"),
        **zeros(data.most_stops + customers + 8, "saved_stops tour"),
    )


@inline
def floor_price(work: Workspace, dissatisfaction: float) -> float:
    """The price of missing the satisfaction floor, which binds the plan as a whole."""
    return work.floor_weight * max(0.0, dissatisfaction - work.allowed_dissatisfaction)


@inline
def wanted_timing_rate(work: Workspace) -> float:
    """What a route's timetable should pay for dissatisfaction, at the present prices."""
    has_no_room = work.allowed_dissatisfaction <= 0.0  # so any of it misses the floor
    return work.prices.dissatisfaction + (work.floor_weight if has_no_room else 0.0)


@inline
def floor_change(work: Workspace, added: float) -> float:
    """In that price, for so much more dissatisfaction."""
    return floor_price(work, work.dissatisfaction + added) - floor_price(work, work.dissatisfaction)
