"""The paper's cut: each trip is as long as it can be."""

from math import inf

from metaroute.kernels.compiler.jit import kernel, optional
from metaroute.kernels.costing.data import leg_between
from metaroute.kernels.costing.route import vehicle_mark
from metaroute.kernels.costing.segments import clock_of, leaving
from metaroute.kernels.costing.tally import TOLERANCE, excess
from metaroute.kernels.decoding.cuts import (
    DIRECT,
    GREEDY,
    NEW_VEHICLE,
    SPLIT,
    Decoding,
    Trip,
    survey_fleet,
    write_cuts,
)
from metaroute.kernels.decoding.trips import grow_trip, is_unsuited, pass_over_spent_vehicles


@kernel
def _soonest_trip(work: Decoding, position: int) -> Trip:
    """On the vehicle that can start serving the customer first."""
    data, visit = work.data, work.data.visits[work.order[position]]
    best_rank, best = (4, False, inf), Trip(position, 0, NEW_VEHICLE)
    if work.vets_vehicles:
        pass_over_spent_vehicles(work, position)
    for vehicle_type in range(len(data.vehicles)):
        vehicle = data.vehicles[vehicle_type]
        depot = data.visits[vehicle.start]
        for previous in (int(work.free_first[vehicle_type]), NEW_VEHICLE):
            trip, is_new = Trip(position, vehicle_type, previous), previous == NEW_VEHICLE
            back = -inf if is_new else work.cuts[previous].back
            leaves = leaving(clock_of(depot, visit.release), back)
            start = max(leaves + leg_between(data, vehicle, depot, visit).time, visit.wait_until)
            flaws = 1 if is_new and work.used[vehicle.group] >= vehicle.count else 0
            flaws += excess(visit.demand, vehicle.capacity) > 0.0
            flaws += work.vets_vehicles and is_unsuited(work, trip)
            rank = flaws, is_new and data.vehicle_premium > 0.0, start
            if rank < best_rank:
                best_rank, best = rank, trip
            if is_new:  # with none back at the depot, both candidates are the same
                break
    return best


@optional(lambda work: work.method not in (DIRECT, SPLIT) and not work.is_plain)
def cut_greedily(work: Decoding) -> int:
    data, start = work.data, 0
    survey_fleet(work, 0)
    while start < work.size:
        trip = _soonest_trip(work, start)
        start = grow_trip(work, trip)
        if data.has_reloads:
            survey_fleet(work, start)
        else:
            work.used[data.vehicles[trip.vehicle_type].group] += 1
    return write_cuts(work)


@optional(lambda work: work.method not in (DIRECT, SPLIT) and work.is_plain)
def cut_plainly(work: Decoding) -> int:
    """The same for like vehicles on one trip each, limited only by capacity and windows.

    It writes straight into the tour, since it is most of a GA's work.
    """
    data, vehicle = work.data, work.data.vehicles[0]
    depot, home = data.visits[vehicle.start], data.visits[vehicle.end]
    watches_clock = data.timed and work.method == GREEDY
    length, here, load, clock, is_spoilt = 0, depot, 0.0, 0.0, True
    for position in range(work.size):
        visit = data.visits[work.order[position]]
        for is_first in (False, True):
            if is_first:
                work.tour[length], length = vehicle_mark(0), length + 1
                here, load, clock = depot, 0.0, leaving(clock_of(depot, -inf), -inf)
            overdue = 0.0
            if watches_clock:
                arrival = clock + leg_between(data, vehicle, here, visit).time
                clock = leaving(clock_of(visit, -inf), arrival)
                back = clock + leg_between(data, vehicle, visit, home).time
                overdue = max(arrival - visit.hard_latest, back - home.hard_latest)
            if not (is_spoilt or max(overdue, load + visit.demand - vehicle.capacity) > TOLERANCE):
                break
        work.tour[length], length = work.order[position], length + 1
        here, load, is_spoilt = visit, load + visit.demand, overdue > TOLERANCE
    return length
