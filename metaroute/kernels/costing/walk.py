"""The walk along a route: the compiled twin of the reference costing.

A rule of the model is written there and here. Every other formula in the kernels only speeds up
a case in which it equals this walk, or bounds or shortlists moves for it. `departure` and
`cargo` complete it for the wider model.
"""

from math import inf

from metaroute.kernels.compiler.calls import call_entry
from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array, Record, record
from metaroute.kernels.costing.data import (
    ANYWHERE,
    RELOAD,
    Data,
    arc_cost,
    arc_distance,
    arc_time,
    excess,
)
from metaroute.kernels.costing.legs import (
    Day,
    call_plugins,
    fill_drive,
    fill_return,
    fill_service,
    fill_trip,
)
from metaroute.kernels.costing.shapes import satisfaction, stop_charge
from metaroute.kernels.costing.speeds import arrival_from, road_of

# `overtime` also holds distance beyond the limit, converted to time by the problem's scales.
# `breach` is of the limit plugins, skills and barred arcs, in customers' worth.
TALLY_FIELDS = "cost overload overtime breach dissatisfaction"
TALLY = record(floats=TALLY_FIELDS)
NOISE = 1e-9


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
    if data.walk_address and data.faulty_address:  # keep the legs that a plugin failed on
        clear_tally(tally)
    elif data.walk_address:
        call_entry(data.walk_address, (data, vehicle, stops, first, end, tally))
    else:
        _leave_early(data, vehicle, stops, first, end, tally, False)


@entry
def walk_for_plugins(
    data: Data, vehicle: Record, stops: Array, first: int, end: int, tally: Record
) -> None:
    day = _leave_early(data, vehicle, stops, first, end, tally, True)
    data.last_return = day[1]
    call_plugins(data, vehicle, day, end - first + 1, tally)


@inline
def _leave_early(
    data: Data, vehicle: Record, stops: Array, first: int, end: int, tally: Record, fills: bool
) -> Day:
    """At once; then, with a limited shift, later; and at once again if that was better."""
    clock, unhappiest = vehicle.start, inf
    for attempt in range(3):  # a loop, so that there is one copy of the drive
        day, delay = drive(data, vehicle, stops, first, end, clock, tally, fills, False)
        if attempt == 0 and vehicle.max_shift < inf and delay > 0.0:
            clock, unhappiest = clock + delay, tolerated_dissatisfaction(vehicle, day, tally)
        elif tally.dissatisfaction > unhappiest:
            clock = vehicle.start
        else:
            break
    return day


@inline
def tolerated_dissatisfaction(vehicle: Record, prompt: Day, tally: Record) -> float:
    """After a delay. A limit that does not bind must not lower satisfaction."""
    fits = excess(prompt[1] - prompt[0], vehicle.max_shift) == 0.0
    return tally.dissatisfaction + NOISE if fits else inf


@inline
def _reach(
    data: Data, vehicle: Record, leg: Record, origin: int, target: int, clock: float, wide: bool
) -> float:
    if not wide:
        return clock + arc_time(data, origin, target)
    leg.time = 0.0 if target == ANYWHERE else arc_time(data, origin, target) / vehicle.speed_factor
    leg.road = 0 if target == ANYWHERE else road_of(data, origin, target)
    return arrival_from(data, leg.road, clock, leg.time)


@inline
def drive(
    data: Data,
    vehicle: Record,
    stops: Array,
    first: int,
    end: int,
    clock: float,
    tally: Record,
    fills: bool,
    wide: bool,
) -> tuple[Day, float]:
    """The day, and at steady speeds the longest delay that makes no service late or later.

    It `fills` in the legs, and heeds the `wide` clock, if asked. Each caller gets a copy without
    the work that it leaves out.
    """
    transport = charges = distance = overload = overtime = dissatisfaction = waited = 0.0
    index, slack, trips, shift_start = first, inf, 0, clock
    while index < end:  # the leg that ends at stops[index] is legs[index - first]
        released = max(clock, trip_release(data, stops, index, end))
        if wide:
            released = max(released, data.holds[trips] - vehicle.loading_time)
        waited += released - clock
        shift_start = released if trips == 0 else shift_start
        here, load, clock, opening = vehicle.depot, 0.0, released + vehicle.loading_time, index
        while index < end and stops[index] != RELOAD:
            customer, place = stops[index], data.places[stops[index]]
            leg = data.legs[index - first if fills or wide else 0]
            transport += arc_cost(data, here, customer)
            load += place.demand
            if fills or vehicle.max_distance < inf:
                length = arc_distance(data, here, customer)
                distance += length
                if fills:
                    fill_drive(data, leg, here, customer, length, clock)
            if fills or data.timed:
                arrival = _reach(data, vehicle, leg, here, customer, clock, wide)
                start = max(arrival, place.wait_until)
                waited += start - arrival
                slack = min(slack, waited + max(0.0, min(place.latest, place.hard_latest) - start))
                outside = excess(start, place.hard_latest) + excess(place.hard_earliest, start)
                overtime += outside
                if fills or data.soft or outside > 0.0:
                    rating = satisfaction(data, place, start)
                    charges += stop_charge(data, place, arrival, start)
                    dissatisfaction += 1.0 - rating
                    if fills:
                        fill_service(leg, place, arrival, start, rating)
                        leg.pickup = data.pickups[customer, 0] if wide else 0.0
                clock = start + place.service
            here, index = customer, index + 1
        leg = data.legs[index - first if fills or wide else 0]
        depot = vehicle.ends_at if wide and index == end else vehicle.depot
        length, back = 0.0, _reach(data, vehicle, leg, here, depot, clock, wide)
        if not wide or depot != ANYWHERE:
            length = arc_distance(data, here, depot)
            transport += arc_cost(data, here, depot)
        if fills:
            fill_drive(
                data, leg, here, vehicle.depot if depot == ANYWHERE else depot, length, clock
            )
            fill_return(leg, back)
            fill_trip(data, opening - first, index - first + 1, load)
        if wide and index < end and vehicle.ends_at != vehicle.depot:
            overtime += excess(back, data.places[depot].hard_latest)
        overload += excess(load, vehicle.capacity)
        distance, clock, index, trips = distance + length, back, index + 1, trips + 1
    overtime += excess(clock, vehicle.closes) + excess(clock - shift_start, vehicle.max_shift)
    overtime += excess(distance, vehicle.max_distance) * data.time_scale / data.distance_scale
    charges += vehicle.time_cost * (clock - shift_start) if wide else 0.0
    tally.cost = vehicle.fixed_cost + vehicle.cost_factor * transport + charges
    tally.overload, tally.overtime, tally.dissatisfaction = overload, overtime, dissatisfaction
    tally.breach = 0.0
    return (shift_start, clock, distance, trips), min(waited, slack)
