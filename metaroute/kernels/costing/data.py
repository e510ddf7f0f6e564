"""A problem as arrays, and the arcs between its places.

Kernels hold a plan as a *tour*: one integer array in which a customer is its place number,
RELOAD starts another trip, and `vehicle_mark(type)` starts another vehicle.
"""

from math import asin, cos, radians, sin, sqrt
from typing import Annotated

import numpy as np

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import (
    Array,
    Flags,
    FlagTable,
    Floats,
    FloatTable,
    IntTable,
    Record,
    Struct,
    record,
)

TOLERANCE = 1e-6
RELOAD = -1
FIRST_MARK = -2
ANYWHERE = -1  # where an open route ends
UNCHARGED = -1.0  # as a penalty rate
ALL_LEGS, LOADED_LEGS = range(2)

POINT = record(floats="x y")
PLACE = record(
    floats=(
        "demand service wait_until hard_latest release hard_earliest "
        "earliest preferred_start preferred_end latest alpha early_rate late_rate"
    )
)
VEHICLE = record(
    ints="index depot ends_at group count multi_trip",
    floats=(
        "closes capacity cost_factor fixed_cost start max_shift max_distance loading_time"
        " time_cost speed_factor"
    ),
)
# Plugins see all but `road`, `time` (before any speed profile) and `latest_arrival`.
LEG = record(
    ints="origin place road",
    floats=(
        "distance load loaded_at departure arrival wait start service demand pickup early late"
        " satisfaction time latest_arrival"
    ),
    addresses="extra_address",
    flags="to_depot",
)
# A cost or limit. `context` is what its function needs besides the route; `scale` and `tolerance`
# are a limit's.
ROUTE_PLUGIN = record(floats="scale tolerance", addresses="function context", flags="is_limit")


class Data(
    Struct, changing=("last_return", "faulty_address", "faulty_vehicle", "faulty_leg_count")
):
    """Places are numbered depots first. Without tables, arcs come from the coordinates."""

    places: Annotated[Array, PLACE, 1]
    points: Annotated[Array, POINT, 1]
    vehicles: Annotated[Array, VEHICLE, 1]
    depots: int
    customers: int

    tabulated: bool
    costs: FloatTable
    times: FloatTable
    distances: FloatTable
    symmetric: bool
    has_shortcuts: bool  # a detour can cost far less than the direct arc
    sphere_radius: float
    detour: float
    rounding_step: float  # 0 for none
    steps_per_unit: float
    rounding_offset: float
    pace: float  # time per unit of distance
    unit_cost: float
    free_returns: bool
    time_returns: bool

    timed: bool  # the clock can affect cost or feasibility
    soft: bool  # the clock can affect cost or satisfaction
    later_is_worse: bool  # no stop ever gains by a delay
    most_spared_per_delay: float  # of later stops' charges; infinite if unknown
    has_ramps: bool  # fuzzy satisfaction falls within some window
    has_releases: bool
    has_shifts: bool
    has_reloads: bool
    looks_back: bool  # a change to one stop can reach those before it
    unbounded: bool  # no formula bounds its costs: it has route plugins, or a wider clock
    has_plugins: bool
    has_limits: bool  # among the route plugins
    costed_whole: bool  # it looks back or is unbounded, so every move is walked
    waiting_cost: float
    allowed_dissatisfaction: float

    penalty_shape: int
    penalty_options: Floats
    penalty_address: int
    satisfaction_shape: int
    satisfaction_address: int
    faulty_address: int  # of a plugin shape that failed, with the arguments it failed on
    faulty_arguments: Floats

    route_plugins: Annotated[Array, ROUTE_PLUGIN, 1]
    legs: Annotated[Array, LEG, 1]  # of the route walked last, or of one that a plugin failed on
    first_extra: int  # the address of the first place's extra columns
    extra_bytes: int  # from one place's to the next
    faulty_vehicle: int
    faulty_leg_count: int

    walk_address: int  # of the walk for plugins or the wider model; 0 for the plain one

    # The wider clock.
    has_profiles: bool
    has_roads: bool
    roads: IntTable
    speed_changes: FloatTable  # by road, and ending in infinity
    speed_factors: FloatTable  # each until its change
    best_departure: bool
    only_length_matters: bool  # of a shift's times
    waiting_is_all: bool  # once no waiting is left, leaving later gains nothing
    penalty_kinks: Floats
    holds: Floats  # for each trip of the route being walked, the time before which it stays
    turning_points: Floats
    last_return: float  # of the route walked last

    # What running totals leave out: pickups and further kinds of load, skills, and barred arcs.
    has_cargo: bool
    has_loads: bool
    deliveries: FloatTable  # by place and kind
    pickups: FloatTable
    capacities: FloatTable  # by vehicle type and kind
    load_worths: Floats  # of each kind, in units of the first
    has_bars: bool
    unfit: FlagTable  # by vehicle type and place
    is_backhaul: Flags
    has_missing: bool
    missing: FlagTable

    cuts_by_walk: bool  # running totals cannot tell where a trip must end
    has_optional: bool
    prizes: Floats  # infinite for a customer who must be served
    all_prizes: float  # the finite ones
    vehicles_first: bool
    vehicle_premium: float  # what a decoder adds for each vehicle, if they come first
    most_routes: int  # that a search may open

    load_scale: float
    time_scale: float
    distance_scale: float
    cost_scale: float
    cost_per_time: float

    # A guide's estimates of what else costs money.
    lateness_price: float  # with 0, lateness is priced as a broken limit
    waiting_price: float
    haul_price: float  # of a unit of load, over a unit of arc cost
    ageing_price: float  # of a unit of load, for a unit of time on board
    leaves_late: bool  # waiting that a later start avoids is free


@inline
def vehicle_mark(value: int) -> int:
    """A vehicle type's mark in a tour, and the reverse."""
    return FIRST_MARK - value


@inline
def excess(value: float, limit: float) -> float:
    return value - limit if value > limit + TOLERANCE else 0.0


@kernel
def _great_circle(data: Data, a: Record, b: Record) -> float:
    across = cos(radians(a.y)) * cos(radians(b.y)) * sin(radians(b.x - a.x) / 2) ** 2
    haversine = sin(radians(b.y - a.y) / 2) ** 2 + across
    return 2 * data.sphere_radius * asin(min(1.0, sqrt(haversine)))


@inline
def _straight_line(a: Record, b: Record) -> float:
    east, north = a.x - b.x, a.y - b.y
    return sqrt(east * east + north * north)


@inline
def computed_distance(data: Data, origin: int, target: int) -> float:
    a, b = data.points[origin], data.points[target]
    length = _great_circle(data, a, b) if data.sphere_radius > 0.0 else _straight_line(a, b)
    return rounded(data, data.detour * length)


@inline
def rounded(data: Data, distance: float) -> float:
    if data.rounding_step == 0.0:
        return distance
    return np.floor(distance * data.steps_per_unit + data.rounding_offset) * data.rounding_step


@inline
def arc_distance(data: Data, origin: int, target: int) -> float:
    if data.tabulated:
        return data.distances[origin, target]
    return computed_distance(data, origin, target)


@inline
def arc_cost(data: Data, origin: int, target: int) -> float:
    """What the objective charges for the arc, before the vehicle's cost factor."""
    if data.tabulated:
        return data.costs[origin, target]
    if data.free_returns and target < data.depots:
        return 0.0
    return computed_distance(data, origin, target) * data.unit_cost


@inline
def arc_time(data: Data, origin: int, target: int) -> float:
    if data.tabulated:
        return data.times[origin, target]
    if not data.time_returns and target < data.depots:
        return 0.0
    return computed_distance(data, origin, target) * data.pace


@inline
def is_planar(data: Data) -> bool:
    """Whether every arc's cost and time follow from one straight line."""
    return data.symmetric and not data.tabulated and data.sphere_radius == 0.0


@inline
def arc(data: Data, origin: int, target: int, planar: bool) -> tuple[float, float]:
    """Its cost and time. Given a constant for `planar`, a hot loop is compiled for that case."""
    if not planar:
        return arc_cost(data, origin, target), arc_time(data, origin, target)
    distance = rounded(data, data.detour * _straight_line(data.points[origin], data.points[target]))
    return distance * data.unit_cost, distance * data.pace


@entry
def fill_distances(data: Data, given: bool) -> None:
    """Round the given distances, or compute them."""
    for origin in range(len(data.places)):
        for target in range(len(data.places)):
            if given:
                data.distances[origin, target] = rounded(data, data.distances[origin, target])
            else:
                data.distances[origin, target] = computed_distance(data, origin, target)
