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
from metaroute.kernels.costing.legs import (
    call_plugins,
    fill_drive,
    fill_return,
    fill_service,
    fill_trip,
)
from metaroute.kernels.costing.shapes import satisfaction, stop_charge

# `overtime` also holds distance beyond the limit, converted to time by the problem's scales.
# `breach` is of the limit plugins, in customers' worth.
TALLY_FIELDS = "cost overload overtime breach dissatisfaction"
TALLY = record(floats=TALLY_FIELDS)
_CLOCK, _COSTS, _LEGS = range(3)  # how much a drive works out


@inline
def clear_tally(tally: Record) -> None:
    tally.cost = tally.overload = tally.overtime = tally.breach = tally.dissatisfaction = 0.0


@inline
def copy_tally(source: Record, target: Record) -> None:
    target.cost, target.overload, target.overtime = source.cost, source.overload, source.overtime
    target.breach, target.dissatisfaction = source.breach, source.dissatisfaction


@inline
def violation_of(data: Data, tally: Record) -> float:
    """In customers' worth."""
    return tally.overload / data.load_scale + tally.overtime / data.time_scale + tally.breach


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
    if data.unbounded and not data.faulty_address:
        _drive_for_plugins(data, vehicle, stops, first, end, ready, tally)
    else:
        _drive(data, vehicle, stops, first, end, ready, tally, _COSTS)


@kernel
def _drive_for_plugins(
    data: Data, vehicle: Record, stops: Array, first: int, end: int, clock: float, tally: Record
) -> None:
    """Kept out of `walk_route`, which other models then run at its own size."""
    _drive(data, vehicle, stops, first, end, clock, tally, _LEGS)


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
    index, slack, trips = first, inf, 0  # the leg that ends at stops[index] is legs[index - first]
    while index < end:
        released = max(clock, trip_release(data, stops, index, end))
        waited += released - clock
        here, load, clock, opening = vehicle.depot, 0.0, released + vehicle.loading_time, index
        while index < end and stops[index] != RELOAD:
            customer, place = stops[index], data.places[stops[index]]
            transport += arc_cost(data, here, customer)
            load += place.demand
            if detail == _LEGS or vehicle.max_distance < inf:
                length = arc_distance(data, here, customer)
                distance += length
                if detail == _LEGS:
                    fill_drive(data, data.legs[index - first], here, customer, length, clock)
            if detail == _LEGS or data.timed:
                arrival = clock + arc_time(data, here, customer)
                start = max(arrival, place.wait_until)
                waited += start - arrival
                slack = min(slack, waited + max(0.0, min(place.latest, place.hard_latest) - start))
                outside = excess(start, place.hard_latest) + excess(place.hard_earliest, start)
                overtime += outside
                if detail == _LEGS or (detail == _COSTS and (data.soft or outside > 0.0)):
                    rating = satisfaction(data, place, start)
                    charges += stop_charge(data, place, arrival, start)
                    dissatisfaction += 1.0 - rating
                    if detail == _LEGS:
                        fill_service(data.legs[index - first], place, arrival, start, rating)
                clock = start + place.service
            here, index = customer, index + 1
        length, back = arc_distance(data, here, vehicle.depot), arc_time(data, here, vehicle.depot)
        if detail == _LEGS:
            fill_drive(data, data.legs[index - first], here, vehicle.depot, length, clock)
            fill_return(data.legs[index - first], clock + back)
            fill_trip(data, opening - first, index - first + 1, load)
        transport += arc_cost(data, here, vehicle.depot)
        overload += excess(load, vehicle.capacity)
        distance, clock, index, trips = distance + length, clock + back, index + 1, trips + 1
    if detail != _CLOCK:
        overtime += excess(clock, data.places[vehicle.depot].hard_latest)
        overtime += excess(clock - shift_start, vehicle.max_shift)
        overtime += excess(distance, vehicle.max_distance) * data.time_scale / data.distance_scale
        tally.cost = vehicle.fixed_cost + vehicle.cost_factor * transport + charges
        tally.overload, tally.overtime, tally.dissatisfaction = overload, overtime, dissatisfaction
        tally.breach = 0.0
    if detail == _LEGS:
        call_plugins(data, vehicle, index - first, trips, shift_start, distance, tally)
    return min(waited, slack)
