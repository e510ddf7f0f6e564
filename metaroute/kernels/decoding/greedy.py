"""The paper's cut: each trip is as long as it can be."""

from math import inf

import numpy as np

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.costing.data import (
    TOLERANCE,
    Data,
    arc_time,
    excess,
    vehicle_mark,
)
from metaroute.kernels.decoding.cuts import (
    GREEDY,
    NEW_VEHICLE,
    Decoding,
    survey_fleet,
)
from metaroute.kernels.decoding.trips import grow_trip
from metaroute.kernels.decoding.walked_trips import (
    adds_breach,
    needs_walk,
    pass_over_spent_vehicles,
)


@kernel
def _soonest_vehicle(work: Decoding, position: int) -> tuple[int, int]:
    """The type and previous trip of the vehicle that can start serving the customer first."""
    data, customer, heeds_limits = work.data, work.order[position], needs_walk(work)
    place, best_rank, best = data.places[customer], (4, False, inf), (0, NEW_VEHICLE)
    if heeds_limits:
        pass_over_spent_vehicles(work, position)
    for vehicle_type in range(len(data.vehicles)):
        vehicle = data.vehicles[vehicle_type]
        for previous in (np.int64(work.free_first[vehicle_type]), NEW_VEHICLE):
            new = previous == NEW_VEHICLE
            ready = vehicle.start if new else work.back_at_depot[previous].clock
            arrival = max(ready, place.release) + arc_time(data, vehicle.depot, customer)
            flaws = int(new and work.used[vehicle.group] >= vehicle.count)
            flaws += int(excess(place.demand, vehicle.capacity) > 0.0)
            flaws += int(heeds_limits and adds_breach(work, position, vehicle_type, int(previous)))
            rank = (
                flaws,
                new and data.vehicles_first,
                max(arrival + vehicle.loading_time, place.wait_until),
            )
            if rank < best_rank:
                best_rank, best = rank, (vehicle_type, int(previous))
            if new:  # with none back at the depot, both candidates are the same
                break
    return best


@kernel
def cut_greedily(work: Decoding) -> None:
    data, start = work.data, 0
    survey_fleet(work, 0)
    while start < data.customers:
        vehicle_type, previous = _soonest_vehicle(work, start)
        start = grow_trip(work, start, vehicle_type, previous)
        if data.has_reloads:
            survey_fleet(work, start)
        else:
            work.used[data.vehicles[vehicle_type].group] += 1


@inline
def is_plain(data: Data) -> bool:
    """Like vehicles on one trip each, limited only by capacity and the clock."""
    special = data.has_reloads or data.has_releases or data.has_shifts or data.looks_back
    special = special or data.cuts_by_walk
    return len(data.vehicles) == 1 and not special


@kernel
def cut_plainly(work: Decoding) -> int:
    """The greedy cut for a plain fleet, straight into the tour: it is most of a GA's work."""
    data, vehicle = work.data, work.data.vehicles[0]
    depot, closes = vehicle.depot, vehicle.closes
    watches_clock = data.timed and work.method == GREEDY
    length, here, load, clock, spoilt = 0, depot, 0.0, 0.0, True
    for position in range(data.customers):
        customer = work.order[position]
        place = data.places[customer]
        for is_first in (False, True):
            if is_first:
                work.tour[length] = vehicle_mark(0)
                length, here, load, clock = (
                    length + 1,
                    depot,
                    0.0,
                    vehicle.start + vehicle.loading_time,
                )
            overdue, leaves = 0.0, 0.0
            if watches_clock:
                start = max(clock + arc_time(data, here, customer), place.wait_until)
                leaves = start + place.service
                overdue = max(
                    start - place.hard_latest, leaves + arc_time(data, customer, depot) - closes
                )
            if is_first or not (
                spoilt or max(overdue, load + place.demand - vehicle.capacity) > TOLERANCE
            ):
                break
        work.tour[length] = customer
        length, here, load, clock = length + 1, customer, load + place.demand, leaves
        spoilt = overdue > TOLERANCE
    return length
