"""A problem as arrays: visits, jobs and vehicles, and the legs between visits."""

from typing import Annotated, NamedTuple

import numpy as np

from metaroute.kernels.compiler.jit import inline
from metaroute.kernels.compiler.struct import (
    Array,
    FlagTable,
    Floats,
    FloatTable,
    Ints,
    IntTable,
    Record,
    Struct,
    record,
)
from metaroute.kernels.costing.arcs import Arc, Arcs, arc
from metaroute.kernels.costing.tally import Tally

UNCHARGED = -1.0  # as a penalty rate
ALL_LEGS, LOADED_LEGS = range(2)

# A visit is whatever a vehicle does at a place. A customer's has the number of its place; after
# those come each vehicle type's start, end and reloads, whose `service` is the loading.
CUSTOMER, STATION, START, RELOADING, END = range(5)  # the last three are at a depot
# The leg into a visit is `charged`, `clocked` and `measured` by a factor of 1 or 0, so an open
# route ends at a visit that is free to reach. A start by `due` is late in no sense. The `weight` of
# a customer's satisfaction is 1 on average. Segments start no service before `ready`, and charge an
# arrival before `charged_from` as if it came then: a later departure or a pause would see to that.
# Plugins see the preferred period as it is `stated`, which a crisp satisfaction ignores.
# A shipment's delivery is a negative `pickup`. A customer with several `windows` has further
# visits; if it `waits_for_next`, none may be missed.
VISIT = record(
    ints="place kind stop windows first_window",
    floats=(
        "x y charged clocked measured service ready hard_latest due demand pickup release"
        " wait_until hard_earliest charged_from weight"
        " earliest preferred_start preferred_end latest alpha early_rate late_rate"
        " least_late_rate stated_start stated_end"
    ),
    flags="is_backhaul waits_for_next",
)
# A job is what ruin and recreate move: a customer's visit, or a shipment's two. It has the number
# of its `first` visit, and each of two has the other as its `partner`. Its `prize` is infinite if
# it must be served. The last four fields decide the order of insertion.
JOB = record(ints="first partner way", floats="prize weight load remoteness opens closes")
# A group is served in one of its ways, which has `Groups.rows[first_row:end_row]`. If the group may
# be left out, its last way has no rows, but a `prize` and the weight of the one who is `unserved`.
# The weight of the rows that are `absent` under a way counts in no mean.
GROUP = record(ints="first_way end_way")
WAY = record(ints="group first_row end_row", floats="prize unserved absent")
NO_WAY = 0  # that of a job in no group
# `start`, `reload` and `end` are visits; any reloads at each depot follow `reload`.
# `pace` is 1 over the speed factor. The fields that are `COPIED` have the same names in the model.
COPIED = "capacity cost_factor fixed_cost time_cost max_shift max_distance max_stops"
VEHICLE = record(
    ints="index group count multi_trip start reload end first_break end_break is_partial",
    floats=f"{COPIED} pace battery first_charge per_distance per_load charge_time energy_rate",
)
BREAK = record(floats="length earliest latest")
BEFORE, AFTER = -1, 2**31 - 1  # as the leg of a break that the shift does without
# The legs that a break has yet to be tried on, whether it may lie outside the shift, and its best.
# A sketch tries a `guess` first.
PLACING = record(ints="next last best guess", flags="may_precede may_follow has_guess")
# Plugins see only the first two ints, and not the last line of floats. `steady_time` is before any
# speed profile, `stay` includes charging, and `busy` is the driving and service since its stage
# began. What is `given` is as a timetable of one's own got it.
LEG = record(
    ints="origin place road first_break end_break given_origin",
    floats=(
        "distance load loaded_at departure arrival wait start service demand pickup early late"
        " satisfaction pause earliest latest preferred_start preferred_end weight"
        " charge charged break_time time mode"
        " steady_time stay due latest_arrival busy given_departure"
    ),
    addresses="extra_address",
    flags="to_depot to_station",
)
# A route as plugins get it. Its legs begin at `Board.legs[first_leg]`, but for those of a replan.
VIEW = record(
    ints="vehicle_type first_leg leg_count customer_count",
    floats="start distance",
    addresses="legs_address problem_address",
)
# A stage is legs[first:end], and starts with a choice of when to leave. It can from `earliest` to
# `latest`, is now tried from `lowest` to `highest`, and has `Timing.times[first_time:end_time]`.
# From `opens` on none of its stops is early; until `harmless`, no stop from there on suffers.
STAGE = record(
    ints="first end first_time end_time",
    floats="departure earliest latest lowest highest opens harmless pause_cost",
)
# A day up to the end of a stage, when the vehicle is `ready` to go on.
LABEL = record(ints="previous", floats="departure ready overtime cost")
# A cost, limit or timetable. `context` is the address of its options. A timetable answers as a
# limit does, which has a `scale` and a `tolerance`.
ROUTE_PLUGIN = record(floats="scale tolerance", addresses="function context", flags="is_limit")
BEGINNING = record(ints="vehicle_type first_leg leg_count", floats="start")

# For each leg of a route whose stations are chosen: its `energy`, at a `rate` for each unit of
# distance; that `remaining` from it on; when its stop must be left, for the windows and for the
# end; how many labels it has, and which of them was `chosen`.
USE = record(ints="count chosen", floats="rate energy remaining release latest last_call")
# A way by stations, with the distances to its `first`, from its `last`, and in all.
DETOUR = record(ints="first last", floats="there onward length")
LINK = record(ints="previous first last")  # from a label to the one before, by such a way
WIDTH = 12  # the most labels at a stop

# A leg as it was planned, for days that go differently: the `row` of its luck, and on how many days
# its stop was `late`. A refill there has a cost and a time, and distances `there` and `back`.
PLANNED = record(
    ints="row late",
    floats="hold time stay distance refills refill_cost refill_time there back",
    flags="is_customer",
)
KNOWN = record(floats="rate end", addresses="key")  # of a route: its hash, and how it was timed
CHECK = record(ints="days safe")  # of so many days, a customer may be late on so many

# How well segments reckon what the walk finds. They are EXACT; or NEAR enough to choose by, so that
# a route is walked once after a step; or ROUGH, so that the best positions are walked too; or also
# BLIND to some limit, so that any position may have to be.
EXACT, NEAR, ROUGH, BLIND = range(4)


class Guide(NamedTuple):
    """Rates that stand in, within segments, for costs that only the walk knows."""

    per_distance: float
    per_lateness: float
    per_waiting: float
    per_haul: float  # a unit of load over a unit of distance
    per_ageing: float  # a unit of load for a unit of time on board


class Progress(NamedTuple):
    """A label: on leaving a stop. A longer charge at the last station could add `more`.

    That would make no stop since then late for a `spare` time, and these stops pay this `rate`.
    """

    cost: float
    clock: float
    level: float
    more: float
    spare: float
    rate: float


class Route(Struct):
    vehicle_type: int
    stops: Ints
    count: int
    # A scheduler sets these: before when the vehicle does not set out for each stop; the leg of
    # each break; and when the shift must start and end, to do without the others.
    holds: Floats
    rests: Ints
    not_before: float
    over_by: float
    marks: Annotated[Array, np.int64, 1]  # by place, room to check shipments in
    check: int


class Charging(Struct):
    """Room to choose stations in. They are numbered from `Data.places`."""

    rate: float  # on dissatisfaction
    per_distance: float
    longest_range: float
    has_shortcuts: bool  # some way by a station is shorter than the arc
    waits_cost: bool  # so a station may be a cheaper place to pass the time
    chains: FloatTable  # between stations, the length of the shortest chain of hops
    hops: IntTable  # and its first hop
    detours: Annotated[Array, LINK, 2]  # a row for an arc
    detour_keys: Annotated[Array, np.int64, 1]
    candidates: Annotated[Array, DETOUR, 1]
    uses: Annotated[Array, USE, 1]
    labels: Annotated[Array, Progress, 1]
    links: Annotated[Array, LINK, 1]
    is_strict: bool  # no label may break a limit
    route: Route
    bare: Ints
    tour: Ints


class KnownRoutes(Struct, changing=()):
    """Those costed lately, each in the row that its key gives. The rows are a power of 2."""

    keys: Annotated[Array, KNOWN, 1]
    tallies: Annotated[Array, Tally, 1]


class Scenarios(Struct):
    """Days that go differently: the tables of the reference's `Days`, and room to replay them."""

    count: int  # of the first days, on which a route is costed
    sketched: int  # likewise, in a sketch
    arriving: FloatTable
    leaving: FloatTable
    refilling: FloatTable
    serving: FloatTable
    demands: FloatTable
    learns_demands: bool
    refills: FloatTable  # by vehicle type and mean demand, if a formula gives their number
    refill_steps: Floats
    checks: Annotated[Array, CHECK, 1]
    allowed_lateness: float  # a share of the days
    is_plain: bool  # but for any cost plugins, many days can be replayed at once
    planned: Annotated[Array, PLANNED, 1]
    parts: Floats
    clocks: Floats  # by day
    costs: Floats


class Pasts(Struct, changing=()):
    """The tables of the reference's `Sequel`."""

    beginnings: Annotated[Array, BEGINNING, 1]  # by vehicle type
    legs: Annotated[Array, LEG, 1]
    sources: Ints
    first_anchor: int
    end_anchor: int
    day: Annotated[Array, LEG, 1]  # the legs that the plugins see


class Groups(Struct, changing=()):
    groups: Annotated[Array, GROUP, 1]
    ways: Annotated[Array, WAY, 1]
    rows: Ints


class Board(Struct, changing=("used", "epoch")):
    """The routes that plugins are shown. The first view is for a lone route; a plan's follow.

    `Data.legs` is the beginning of its legs. Those that are kept stay until the `epoch` changes.
    """

    views: Annotated[Array, VIEW, 1]
    tallies: Annotated[Array, Tally, 1]  # by view
    legs: Annotated[Array, LEG, 1]
    used: int
    epoch: int
    problem_address: int
    has_cost_matrix: bool  # so a leg costs what its arc does, whatever its distance


class Speeds(Struct, changing=()):
    arcs: Arcs  # at factor 1
    roads: IntTable  # empty, if all arcs are of one road
    changes: FloatTable  # by road, and ending in infinity
    factors: FloatTable  # each until its change


class Shapes(Struct, changing=()):
    """Of penalties and satisfaction. Only a plugin's has an address."""

    penalty: int
    penalty_options: Floats
    penalty_kinks: Floats
    penalty_address: int
    satisfaction: int
    satisfaction_address: int


class Fault(Struct):
    """A plugin that failed, and on what: a shape's arguments, or some views on the board."""

    address: int
    arguments: Floats
    first_view: int
    view_count: int


class Hurry(Struct):
    """Another thread turns it on once the time is well over. Long kernels then end as they can."""

    is_on: bool


class Timing(Struct):
    """Room to choose departures in."""

    is_curved: bool  # a penalty or a satisfaction is not piecewise linear in time
    is_free: bool  # only the stops' windows make one time better than another
    is_sketch: bool  # quick choices will do
    rate: float  # on dissatisfaction
    plugins_per_time: float  # about what they add for each unit of a shift's length
    stages: Annotated[Array, STAGE, 1]
    stage_count: int
    placings: Annotated[Array, PLACING, 1]  # by break
    times: Floats
    parts: int  # into which the gap between two of them is cut
    starts: Floats
    labels: Annotated[Array, LABEL, 1]
    first_last: int  # of the last stage's labels
    label_count: int
    overtime: float  # of the stages' departures
    cost: float


class Data(Struct, changing=()):
    """Places are numbered depots first."""

    visits: Annotated[Array, VISIT, 1]
    jobs: Annotated[Array, JOB, 1]
    vehicles: Annotated[Array, VEHICLE, 1]
    depots: int
    customers: int
    places: int  # without the stations
    stations: int
    most_stops: int  # in a tour
    arcs: Arcs  # under a speed profile, as quick as they can be
    speeds: Speeds
    shapes: Shapes
    worths: Tally  # of one customer
    stake: float  # the unit of the prices on broken limits
    least_gain: float  # in cost; less may be an error of rounding
    waiting_cost: float
    dissatisfaction_price: float
    mean_weight: float  # of satisfaction, as the user gave them
    allowed_dissatisfaction: float

    reckoning: int
    guide: Guide
    least_late_rate: float  # of any stop that can be late

    timed: bool  # the clock can affect cost or feasibility
    soft: bool  # the clock can affect a stop's charge or satisfaction
    later_is_worse: bool  # as segments charge them, no stop gains by a delay
    chooses_times: bool  # the model says so
    best_departure: bool  # and they can matter
    pauses: bool
    has_releases: bool
    has_reloads: bool
    chooses_reloads: bool
    chooses_depots: bool
    has_bars: bool  # skills, backhauls or missing arcs
    has_optional: bool
    has_groups: bool
    has_shipments: bool
    has_batteries: bool
    has_breaks: bool
    has_several_windows: bool
    has_pasts: bool  # it is the rest of a day, and plugins must see the whole
    has_plugins: bool  # that see legs
    retimes_routes: bool  # a timetable of one's own does, one at a time
    retimes_plan: bool  # or all at once
    sees_plan: bool  # some plugin does, so a plan is more than the sum of its routes
    is_uncertain: bool  # in a way that a search must heed
    is_detailed: bool  # the walk must fill in `legs`
    sketches: bool  # the walk is slow, so a search first sketches a change

    unfit: FlagTable  # by vehicle type and place
    missing: FlagTable  # by origin and target; empty, if all arcs exist
    # Kinds of load beyond the first.
    deliveries: FloatTable  # by place and kind
    pickups: FloatTable
    capacities: FloatTable  # by vehicle type and kind
    load_worths: Floats  # of a unit, in units of the first kind

    opening_costs: Floats  # by depot
    depot_capacities: Floats

    all_prizes: float  # the finite ones
    vehicle_premium: float  # what a decoder adds for each vehicle; 0 unless they come first
    most_routes: int  # that a search may open

    groups: Groups

    route_plugins: Annotated[Array, ROUTE_PLUGIN, 1]
    plan_plugins: Annotated[Array, ROUTE_PLUGIN, 1]
    timetable: Annotated[Array, ROUTE_PLUGIN, 1]  # one, or none
    board: Board
    first_extra: int  # the address of the first place's extra columns
    extra_bytes: int  # from one place's to the next
    fault: Fault
    hurry: Hurry
    legs: Annotated[Array, LEG, 1]  # of the route driven in detail last
    timing: Timing
    breaks: Annotated[Array, BREAK, 1]
    charging: Charging
    known: KnownRoutes
    days: Scenarios
    pasts: Pasts


@inline
def is_at_depot(visit: Record) -> bool:
    return visit.kind >= START


@inline
def is_missing(data: Data, origin: Record, target: Record) -> bool:
    is_driven = len(data.missing) > 0 and target.measured > 0.0
    return is_driven and data.missing[origin.place, target.place] > 0


@inline
def breach_of(data: Data, vehicle: Record, origin: Record, target: Record) -> float:
    """1 if the arc is missing or puts a pickup before a delivery, and 1 for a lacking skill."""
    if is_at_depot(origin):
        is_out_of_turn = target.is_backhaul
    else:
        is_out_of_turn = origin.is_backhaul > target.is_backhaul and not is_at_depot(target)
    is_barred = is_out_of_turn or is_missing(data, origin, target)
    return (1.0 if is_barred else 0.0) + data.unfit[vehicle.index, target.place]


@inline
def leg_between(data: Data, vehicle: Record, origin: Record, target: Record) -> Arc:
    """The arc from one visit to the next, as this vehicle drives it."""
    way = arc(data.arcs, origin, target)
    return Arc(
        way.cost * target.charged,
        way.time * vehicle.pace * target.clocked,
        way.distance * target.measured,
        breach_of(data, vehicle, origin, target) if data.has_bars else 0.0,
    )


@inline
def travel_price(data: Data, vehicle: Record, leg: Arc) -> float:
    """About what it costs to drive: a measure of nearness, in money."""
    guessed = data.guide.per_distance * leg.distance + vehicle.time_cost * leg.time
    return vehicle.cost_factor * leg.cost + guessed
