"""The walk along a route: the compiled twin of the reference costing.

A rule of the model is written there and here. Every other formula in the kernels only speeds up
a case in which it equals this walk, or bounds or shortlists moves for it.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Array, Record, record
from metaroute.kernels.costing.data import (
    RELOAD,
    Data,
    arc_cost,
    arc_distance,
    arc_time,
    excess,
)
from metaroute.kernels.costing.shapes import satisfaction, stop_charge

# `overtime` also holds distance beyond the limit, converted to time by the problem's scales.
TALLY = record(floats="cost overload overtime dissatisfaction")
_CLOCK, _COSTS = range(2)  # how much a drive works out


@inline
def trip_release(data: Data, tour: Array, first: int, end: int) -> float:
    """The release time of the trip that starts at tour[first]."""
    release = -inf
    while data.has_releases and first < end and tour[first] >= 0:
        release = max(release, data.places[tour[first]].release)
        first += 1
    return release


@kernel
def walk_route(
    data: Data, vehicle: Record, stops: Array, first: int, end: int, tally: Record
) -> None:
    """Cost one vehicle's stops[first:end], which hold no empty trip."""
    ready = vehicle.start
    if vehicle.max_shift < inf:
        ready += _drive(data, vehicle, stops, first, end, ready, tally, _CLOCK)
    _drive(data, vehicle, stops, first, end, ready, tally, _COSTS)


@inline
def _drive(
    data: Data,
    vehicle: Record,
    stops: Array,
    first: int,
    end: int,
    clock: float,
    tally: Record,
    detail: int,
) -> float:
    """Returns the longest delay that waiting would absorb, with no service late or later.

    Each caller gets a copy without the work that its `detail` leaves out.
    """
    shift_start = max(clock, trip_release(data, stops, first, end))
    transport = charges = distance = overload = overtime = dissatisfaction = waited = 0.0
    index, slack = first, inf
    while index < end:
        released = max(clock, trip_release(data, stops, index, end))
        waited += released - clock
        here, load, clock = vehicle.depot, 0.0, released + vehicle.loading_time
        while index < end and stops[index] != RELOAD:
            customer, place = stops[index], data.places[stops[index]]
            transport += arc_cost(data, here, customer)
            load += place.demand
            if vehicle.max_distance < inf:
                distance += arc_distance(data, here, customer)
            if data.timed:
                arrival = clock + arc_time(data, here, customer)
                start = max(arrival, place.wait_until)
                waited += start - arrival
                slack = min(slack, waited + max(0.0, min(place.latest, place.hard_latest) - start))
                outside = excess(start, place.hard_latest) + excess(place.hard_earliest, start)
                overtime += outside
                if detail >= _COSTS and (data.soft or outside > 0.0):
                    charges += stop_charge(data, place, arrival, start)
                    dissatisfaction += 1.0 - satisfaction(data, place, start)
                clock = start + place.service
            here, index = customer, index + 1
        transport += arc_cost(data, here, vehicle.depot)
        distance += arc_distance(data, here, vehicle.depot)
        clock += arc_time(data, here, vehicle.depot)
        overload += excess(load, vehicle.capacity)
        index += 1
    if detail >= _COSTS:
        overtime += excess(clock, data.places[vehicle.depot].hard_latest)
        overtime += excess(clock - shift_start, vehicle.max_shift)
        overtime += excess(distance, vehicle.max_distance) * data.time_scale / data.distance_scale
        tally.cost = vehicle.fixed_cost + vehicle.cost_factor * transport + charges
        tally.overload, tally.overtime, tally.dissatisfaction = overload, overtime, dissatisfaction
    return min(waited, slack)
