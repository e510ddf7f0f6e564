"""Lengthening one trip at a time, and the split that is built on that."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.data import is_missing, leg_between
from metaroute.kernels.costing.route import RELOAD, add_stop
from metaroute.kernels.costing.segments import (
    Prefix,
    leaving,
    reach_depot,
    serve,
    set_out,
    tally_of,
)
from metaroute.kernels.costing.tally import NOISE, NOTHING, Tally, plus, violation_of
from metaroute.kernels.decoding.cuts import (
    GREEDY_BY_LOAD,
    NEW_VEHICLE,
    SPLIT,
    VIOLATION_WEIGHT,
    Decoding,
    Trip,
    survey_fleet,
    write_cuts,
)
from metaroute.kernels.scheduling.known_routes import walk_completed

# A limit may hold again on a longer trip, so the split goes on for this many customers' worth.
_HOPELESS_BREACH = 3.0
_LONG_TRIP = 40  # customers


@optional(lambda work: work.walks or work.vets_vehicles)
def walk_trip(work: Decoding, trip: Trip, end: int) -> tuple[Tally, float]:
    """The vehicle's tally with this trip, which ends before `end`; and when it is back."""
    route, cuts = work.route, work.cuts
    earlier, route.vehicle_type, route.count = trip.previous, trip.vehicle_type, 0
    while earlier != NEW_VEHICLE:
        route.count += earlier - cuts[earlier].start + 1
        earlier = cuts[earlier].previous
    earlier, index = trip.previous, route.count
    while earlier != NEW_VEHICLE:
        index -= earlier - cuts[earlier].start + 1
        for at in range(earlier - cuts[earlier].start):
            route.stops[index + at] = work.order[cuts[earlier].start + at]
        route.stops[index + earlier - cuts[earlier].start] = RELOAD
        earlier = cuts[earlier].previous
    for position in range(trip.start, end):
        add_stop(route, work.order[position])
    return walk_completed(work.data, route, 0.0)


@kernel
def _replay(work: Decoding, trip: Trip, end: int, release: float) -> Prefix:
    """The vehicle's route up to `end`, if the trip waits for this release."""
    data, vehicle = work.data, work.data.vehicles[trip.vehicle_type]
    prefix, here = set_out(data, vehicle, release), data.visits[vehicle.start]
    if trip.previous != NEW_VEHICLE:
        here = data.visits[vehicle.reload]
        leg = leg_between(data, vehicle, data.visits[work.order[trip.previous - 1]], here)
        prefix = reach_depot(vehicle, work.prefixes[trip.previous], leg, here, release)
    for position in range(trip.start, end):
        visit = data.visits[work.order[position]]
        prefix, here = serve(data, prefix, leg_between(data, vehicle, here, visit), visit), visit
    return prefix


@inline
def _value(work: Decoding, tally: Tally) -> float:
    return tally.cost + VIOLATION_WEIGHT * work.data.stake * violation_of(tally, work.data.worths)


@inline
def _tally_before(work: Decoding, trip: Trip) -> Tally:
    return NOTHING if trip.previous == NEW_VEHICLE else work.tallies[trip.previous]


@inline
def _block_end(work: Decoding, start: int) -> int:
    """The first position at which a trip from here may end."""
    while work.is_within[start + 1]:
        start += 1
    return start + 1


@inline
def _is_passed_over(work: Decoding, trip: Trip, end: int, longer: int) -> bool:
    """In a hurry, a long trip is walked again only once it has doubled, or has everyone."""
    is_slow = work.walks and end - trip.start >= _LONG_TRIP and work.data.hurry.is_on
    return is_slow and longer < min(2 * end - trip.start, work.size)


@kernel
def grow_trip(work: Decoding, trip: Trip) -> int:
    """Lengthen it while it breaks no further limit, and return where it then ends.

    The split records each length that is the cheapest way so far; the greedy cut the longest.
    """
    data, vehicle = work.data, work.data.vehicles[trip.vehicle_type]
    before = _tally_before(work, trip)
    base_cost, home = work.cuts[trip.start].cost - _value(work, before), data.visits[vehicle.end]
    if trip.previous == NEW_VEHICLE:
        is_too_many = work.used[vehicle.group] >= vehicle.count
        base_cost += data.vehicle_premium + (VIOLATION_WEIGHT * data.stake if is_too_many else 0.0)
    tolerated_breach = _HOPELESS_BREACH if work.method == SPLIT else 0.0
    prefix, here, end = work.prefixes[0], home, trip.start
    for position in range(trip.start, work.size):
        visit, is_first = data.visits[work.order[position]], end == trip.start
        if work.is_within[position + 1] or _is_passed_over(work, trip, end, position + 1):
            continue
        if work.walks:
            tally, back = walk_trip(work, trip, position + 1)
        else:
            if is_first or visit.release > prefix.segment.load.release:
                prefix = _replay(work, trip, position + 1, visit.release)
            else:
                prefix = serve(data, prefix, leg_between(data, vehicle, here, visit), visit)
            way_back = leg_between(data, vehicle, visit, home)
            whole = reach_depot(vehicle, prefix, way_back, home, -inf)
            tally, back = tally_of(data, vehicle, whole, 0.0), leaving(whole.segment.clock, -inf)
        # A longer trip may have a way back where this one has none.
        added, breach = plus(tally, before, -1.0), tally.breach - is_missing(data, visit, home)
        is_broken = max(added.overtime, max(added.overdistance, breach - tolerated_breach)) > NOISE
        is_over = added.overload > NOISE or (is_broken and work.method != GREEDY_BY_LOAD)
        if is_over and not is_first:
            break
        end, cost, here = position + 1, base_cost + _value(work, tally), visit
        cut = work.cuts[end]
        tolerated_breach = max(breach, _HOPELESS_BREACH if work.method == SPLIT else 0.0)
        if work.method != SPLIT or cost < cut.cost:
            cut.start, cut.vehicle_type, cut.previous = trip
            cut.cost, cut.back = cost, back
            work.tallies[end], work.prefixes[end] = tally, prefix
    return end


@optional(lambda work: work.walks or work.vets_vehicles)
def is_unsuited(work: Decoding, trip: Trip) -> bool:
    """Whether a trip to its first customer alone would take the vehicle further past a limit."""
    tally, _ = walk_trip(work, trip, _block_end(work, trip.start))
    added = plus(tally, _tally_before(work, trip), -1.0)
    # A vehicle that is to be spared must not be passed over for another that comes too late.
    too_long = max(added.overtime, added.overdistance) if work.data.vehicle_premium else 0.0
    return max(added.overload, max(added.breach, too_long)) > NOISE


@optional(lambda work: work.walks or work.vets_vehicles)
def pass_over_spent_vehicles(work: Decoding, position: int) -> None:
    """After a survey: the vehicle free soonest is no use if a limit bars it from another trip."""
    cuts = work.cuts
    for vehicle_type in range(len(work.data.vehicles)):
        soonest = int(work.free_first[vehicle_type])
        if soonest == NEW_VEHICLE or not is_unsuited(work, Trip(position, vehicle_type, soonest)):
            continue
        end, least = position, inf
        while end > 0:
            is_free = cuts[end].vehicle_type == vehicle_type and cuts[end].next == 0
            is_sooner = is_free and cuts[end].back < least
            if is_sooner and not is_unsuited(work, Trip(position, vehicle_type, end)):
                work.free_first[vehicle_type], least = end, cuts[end].back
            end = cuts[end].start


@optional(lambda work: work.method == SPLIT)
def split(work: Decoding) -> int:
    """A shortest path over the cuts (Prins 2004), keeping the cheapest way to reach each.

    In a hurry, it goes on only from the furthest cut.
    """
    data, furthest = work.data, 0
    for end in range(1, work.size + 1):
        work.cuts[end].cost = inf
    for start in range(work.size):
        if work.is_within[start] or (data.hurry.is_on and start < furthest):
            continue
        survey_fleet(work, start)
        if work.vets_vehicles:
            pass_over_spent_vehicles(work, start)
        for vehicle_type in range(len(data.vehicles)):
            vehicle, previous = data.vehicles[vehicle_type], int(work.free_first[vehicle_type])
            if previous != NEW_VEHICLE:
                furthest = max(furthest, grow_trip(work, Trip(start, vehicle_type, previous)))
            if previous == NEW_VEHICLE or work.used[vehicle.group] < vehicle.count:
                furthest = max(furthest, grow_trip(work, Trip(start, vehicle_type, NEW_VEHICLE)))
    return write_cuts(work)
