"""A problem as arrays, and the arcs between its places.

Kernels hold a plan as a *tour*: one integer array in which a customer is its place number,
RELOAD starts another trip, and `vehicle_mark(type)` starts another vehicle.
"""

from math import asin, cos, radians, sin, sqrt
from typing import Annotated

import numpy as np

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array, Floats, FloatTable, Record, Struct, record

TOLERANCE = 1e-6
RELOAD = -1
FIRST_MARK = -2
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
    ints="index depot group count multi_trip",
    floats="capacity cost_factor fixed_cost start max_shift max_distance loading_time",
)
LEG = record(
    ints="origin place",
    floats=(
        "distance load loaded_at departure arrival wait start service demand early late"
        " satisfaction"
    ),
    addresses="extra_address",
    flags="to_depot",
)
# A cost or limit. `context` is what its function needs besides the route; `scale` and `tolerance`
# are a limit's.
ROUTE_PLUGIN = record(floats="scale tolerance", addresses="function context", flags="is_limit")


class Data(Struct):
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
    unbounded: bool  # there are route plugins, whose costs no formula bounds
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
def computed_distance(data: Data, origin: int, target: int) -> float:
    a, b = data.points[origin], data.points[target]
    if data.sphere_radius > 0.0:
        return rounded(data, data.detour * _great_circle(data, a, b))
    east, north = a.x - b.x, a.y - b.y
    return rounded(data, data.detour * sqrt(east * east + north * north))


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


@entry
def fill_distances(data: Data, given: bool) -> None:
    """Round the given distances, or compute them."""
    for origin in range(len(data.places)):
        for target in range(len(data.places)):
            if given:
                data.distances[origin, target] = rounded(data, data.distances[origin, target])
            else:
                data.distances[origin, target] = computed_distance(data, origin, target)
