"""The compiled twin of the reference costing."""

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
    vehicle_mark,
)
from metaroute.kernels.costing.shapes import satisfaction, window_penalty

# `overtime` also holds distance beyond the limit, converted to time by the problem's scales.
TALLY = record(floats="cost overload overtime dissatisfaction")


@inline
def trip_release(data: Data, tour: Array, first: int, end: int) -> float:
    """The release time of the trip that starts at tour[first]."""
    release = -inf
    while data.has_releases and first < end and tour[first] >= 0:
        release = max(release, data.places[tour[first]].release)
        first += 1
    return release


@kernel
def _harmless_delay(data: Data, vehicle: Record, tour: Array, first: int, end: int) -> float:
    here, clock, waited, slack = vehicle.depot, vehicle.start, 0.0, inf
    for index in range(first, end):
        if here == vehicle.depot:
            wait = max(0.0, trip_release(data, tour, index, end) - clock)
            waited += wait
            clock += wait + vehicle.loading_time
        target = vehicle.depot if tour[index] == RELOAD else tour[index]
        clock += arc_time(data, here, target)
        here = target
        if here != vehicle.depot:
            place = data.places[here]
            start = max(clock, place.wait_until)
            waited += start - clock
            slack = min(slack, waited + max(0.0, min(place.latest, place.hard_latest) - start))
            clock = start + place.service
    return min(waited, slack)


@kernel
def tally_route(
    data: Data, vehicle: Record, tour: Array, first: int, end: int, tally: Record
) -> None:
    """Cost one vehicle's stops, tour[first:end], which hold no empty trip."""
    clock = vehicle.start
    if vehicle.max_shift < inf:
        clock += _harmless_delay(data, vehicle, tour, first, end)
    shift_start = max(clock, trip_release(data, tour, first, end))
    transport = charges = distance = overload = overtime = dissatisfaction = 0.0
    index = first
    while index < end:
        here, load = vehicle.depot, 0.0
        clock = max(clock, trip_release(data, tour, index, end)) + vehicle.loading_time
        while index < end and tour[index] != RELOAD:
            customer, place = tour[index], data.places[tour[index]]
            transport += arc_cost(data, here, customer)
            load += place.demand
            if vehicle.max_distance < inf:
                distance += arc_distance(data, here, customer)
            if data.timed:
                arrival = clock + arc_time(data, here, customer)
                start = max(arrival, place.wait_until)
                outside = excess(start, place.hard_latest) + excess(place.hard_earliest, start)
                overtime += outside
                if data.soft or outside > 0.0:
                    charges += window_penalty(data, place, arrival) + data.waiting_cost * (
                        start - arrival
                    )
                    dissatisfaction += 1.0 - satisfaction(data, place, start)
                clock = start + place.service
            here, index = customer, index + 1
        transport += arc_cost(data, here, vehicle.depot)
        distance += arc_distance(data, here, vehicle.depot)
        clock += arc_time(data, here, vehicle.depot)
        overload += excess(load, vehicle.capacity)
        index += 1
    overtime += excess(clock, data.places[vehicle.depot].hard_latest)
    overtime += excess(clock - shift_start, vehicle.max_shift)
    overtime += excess(distance, vehicle.max_distance) * data.time_scale / data.distance_scale
    tally.cost = vehicle.fixed_cost + vehicle.cost_factor * transport + charges
    tally.overload, tally.overtime, tally.dissatisfaction = overload, overtime, dissatisfaction


@kernel
def score_tour(
    data: Data, tour: Array, length: int, used: Array, tally: Record
) -> tuple[float, float, float]:
    """Objective, violation and mean satisfaction. `used` and `tally` are scratch space."""
    for group in range(len(used)):
        used[group] = 0
    objective = violation = dissatisfaction = 0.0
    mark = 0
    while mark < length:
        vehicle, end = data.vehicles[vehicle_mark(tour[mark])], mark + 1
        while end < length and tour[end] >= RELOAD:
            if tour[end] == RELOAD and not vehicle.multi_trip:
                violation += 1.0
            end += 1
        used[vehicle.group] += 1
        if used[vehicle.group] > vehicle.count:
            violation += 1.0
        tally_route(data, vehicle, tour, mark + 1, end, tally)
        objective += tally.cost
        violation += tally.overload / data.load_scale + tally.overtime / data.time_scale
        dissatisfaction += tally.dissatisfaction
        mark = end
    violation += excess(dissatisfaction, data.allowed_dissatisfaction)
    return objective, violation, 1.0 - dissatisfaction / data.customers
