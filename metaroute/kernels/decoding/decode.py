"""From genes to tours: the greedy cut, the cost-aware split, and whole populations at once."""

from math import inf
from typing import Annotated

import numpy as np

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array, Ints, Record, Struct, record
from metaroute.kernels.costing.data import (
    RELOAD,
    TOLERANCE,
    Data,
    arc_cost,
    arc_distance,
    arc_time,
    excess,
    vehicle_mark,
)
from metaroute.kernels.costing.totals import (
    STATE,
    copy_state,
    load_trip,
    overtime,
    reach_depot,
    set_out,
    visit_customer,
)
from metaroute.kernels.costing.walk import TALLY, score_tour

DIRECT, GREEDY, GREEDY_BY_LOAD, SPLIT = range(4)
NEW_VEHICLE = -1
_VIOLATION_WEIGHT = 100.0  # in customers' worth of cost: the split avoids violations first

# The trip that ends before position i of the order: where it starts, its vehicle's type, and the
# ends of the same vehicle's previous and next trips. `cost` covers the order up to i.
CUT = record(ints="start vehicle_type previous next", floats="cost distance")


class Decoding(Struct):
    data: Data
    method: int
    order: Ints
    tour: Ints
    cuts: Annotated[Array, CUT, 1]
    trip: Annotated[Array, CUT, 1]  # the one being tried
    back_at_depot: Annotated[Array, STATE, 1]  # the vehicle after each cut's trip
    scratch: Annotated[Array, STATE, 1]
    tally: Annotated[Array, TALLY, 1]
    used: Ints  # vehicles per group
    free_first: Ints  # per type, the cut after which one of its vehicles is free soonest


def new_decoding(data: Data, method: int) -> Decoding:
    size, types = data.customers + 1, len(data.vehicles)
    return Decoding(
        data=data,
        method=method,
        order=np.zeros(size),
        tour=np.zeros(2 * size),
        cuts=np.zeros(size, CUT),
        back_at_depot=np.zeros(size, STATE),
        trip=np.zeros(1, CUT),
        scratch=np.zeros(3, STATE),
        tally=np.zeros(1, TALLY),
        used=np.zeros(types),
        free_first=np.zeros(types),
    )


@kernel
def _survey_fleet(work: Decoding, position: int) -> None:
    """Count the vehicles used by the trips before `position`, and find those free soonest."""
    data, cuts = work.data, work.cuts
    for vehicle_type in range(len(data.vehicles)):
        work.used[vehicle_type], work.free_first[vehicle_type] = 0, NEW_VEHICLE
    end = position
    while end > 0:
        cuts[end].next = 0
        end = cuts[end].start
    end = position
    while end > 0:
        cut, vehicle = cuts[end], data.vehicles[cuts[end].vehicle_type]
        if cut.previous == NEW_VEHICLE:
            work.used[vehicle.group] += 1
        else:
            cuts[cut.previous].next = end
        if vehicle.multi_trip and cut.next == 0:
            rival = work.free_first[cut.vehicle_type]
            ready = work.back_at_depot[end].clock
            if rival == NEW_VEHICLE or ready < work.back_at_depot[rival].clock:
                work.free_first[cut.vehicle_type] = end
        end = cut.start


@inline
def _value(data: Data, vehicle: Record, back: Record, distance: float) -> float:
    too_far = excess(distance, vehicle.max_distance) / data.distance_scale
    violation = (
        back.overload / data.load_scale + overtime(vehicle, back) / data.time_scale + too_far
    )
    cost = vehicle.fixed_cost + vehicle.cost_factor * back.transport + back.charges
    return cost + _VIOLATION_WEIGHT * data.cost_scale * violation


@inline
def _record_cut(work: Decoding, end: int, trip: Record, back: Record) -> None:
    cut = work.cuts[end]
    cut.start, cut.vehicle_type, cut.previous = trip.start, trip.vehicle_type, trip.previous
    cut.cost, cut.distance = trip.cost, trip.distance
    copy_state(back, work.back_at_depot[end])


@kernel
def _grow_trip(work: Decoding, start: int, vehicle_type: int, previous: int) -> int:
    """Lengthen a trip from `start` while it breaks no further limit, and return where it then ends.

    The split records each length that is the cheapest way so far; the greedy cut the longest.
    """
    data, vehicle, trip = work.data, work.data.vehicles[vehicle_type], work.trip[0]
    trip.start, trip.vehicle_type, trip.previous = start, vehicle_type, previous
    state, back, trial = work.scratch[0], work.scratch[1], work.scratch[2]
    base_cost, base_distance, base_overtime = work.cuts[start].cost, 0.0, 0.0
    if previous != NEW_VEHICLE:
        base_distance = work.cuts[previous].distance
        base_cost -= _value(data, vehicle, work.back_at_depot[previous], base_distance)
        base_overtime = overtime(vehicle, work.back_at_depot[previous])
    elif work.used[vehicle.group] >= vehicle.count:
        base_cost += _VIOLATION_WEIGHT * data.cost_scale

    end, here, distance = start, vehicle.depot, 0.0
    while end < data.customers:
        newcomer, served = data.places[work.order[end]], end
        if end > start and excess(state.load + newcomer.demand, vehicle.capacity) > 0.0:
            break
        if end == start or newcomer.release > state.release:  # the trip leaves later: replay it
            served, here, distance = start, vehicle.depot, base_distance
            set_out(vehicle, state)
            if previous != NEW_VEHICLE:
                copy_state(work.back_at_depot[previous], state)
            load_trip(vehicle, newcomer.release, state)
        for position in range(served, end + 1):
            customer = work.order[position]
            cost, time = arc_cost(data, here, customer), arc_time(data, here, customer)
            visit_customer(data, state, customer, cost, time, state)
            if vehicle.max_distance < inf:
                distance += arc_distance(data, here, customer)
            here = customer
        cost, time = arc_cost(data, here, vehicle.depot), arc_time(data, here, vehicle.depot)
        reach_depot(data, vehicle, state, cost, time, trial)
        total = distance + arc_distance(data, here, vehicle.depot)
        broken = (
            overtime(vehicle, trial) > base_overtime + 1e-9
            or excess(total, vehicle.max_distance) > 0.0
        )
        if broken and end > start and work.method != GREEDY_BY_LOAD:
            break
        end, back, trial, trip.distance = end + 1, trial, back, total
        if work.method == SPLIT:
            trip.cost = base_cost + _value(data, vehicle, back, total)
            if trip.cost < work.cuts[end].cost:
                _record_cut(work, end, trip, back)
    if work.method != SPLIT:
        _record_cut(work, end, trip, back)
    return end


@kernel
def _soonest_vehicle(work: Decoding, customer: int) -> tuple[int, int]:
    """The type and previous trip of the vehicle that can start serving the customer first."""
    data, place = work.data, work.data.places[customer]
    best_rank, best = (3, inf), (0, NEW_VEHICLE)
    for vehicle_type in range(len(data.vehicles)):
        vehicle = data.vehicles[vehicle_type]
        for previous in (np.int64(work.free_first[vehicle_type]), NEW_VEHICLE):
            new = previous == NEW_VEHICLE
            ready = vehicle.start if new else work.back_at_depot[previous].clock
            arrival = max(ready, place.release) + arc_time(data, vehicle.depot, customer)
            flaws = int(new and work.used[vehicle.group] >= vehicle.count)
            flaws += int(excess(place.demand, vehicle.capacity) > 0.0)
            rank = (flaws, max(arrival + vehicle.loading_time, place.wait_until))
            if rank < best_rank:
                best_rank, best = rank, (vehicle_type, int(previous))
    return best


@kernel
def _cut_greedily(work: Decoding) -> None:
    data, start = work.data, 0
    _survey_fleet(work, 0)
    while start < data.customers:
        vehicle_type, previous = _soonest_vehicle(work, work.order[start])
        start = _grow_trip(work, start, vehicle_type, previous)
        if data.has_reloads:
            _survey_fleet(work, start)
        else:
            work.used[data.vehicles[vehicle_type].group] += 1


@inline
def _is_plain(data: Data) -> bool:
    """Like vehicles on one trip each, limited only by capacity and the clock."""
    special = data.has_reloads or data.has_releases or data.has_shifts or data.costed_whole
    return len(data.vehicles) == 1 and not special


@kernel
def _cut_plainly(work: Decoding) -> int:
    """The greedy cut for a plain fleet, straight into the tour: it is most of a GA's work."""
    data, vehicle = work.data, work.data.vehicles[0]
    depot, closes = vehicle.depot, data.places[vehicle.depot].hard_latest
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


@kernel
def _split(work: Decoding) -> None:
    """A shortest path over the cuts (Prins 2004), keeping the cheapest way to reach each."""
    data = work.data
    for end in range(1, data.customers + 1):
        work.cuts[end].cost = inf
    for start in range(data.customers):
        _survey_fleet(work, start)
        for vehicle_type in range(len(data.vehicles)):
            vehicle, previous = data.vehicles[vehicle_type], work.free_first[vehicle_type]
            if previous != NEW_VEHICLE:
                _grow_trip(work, start, vehicle_type, previous)
            if previous == NEW_VEHICLE or work.used[vehicle.group] < vehicle.count:
                _grow_trip(work, start, vehicle_type, NEW_VEHICLE)


@kernel
def _write_cuts(work: Decoding) -> int:
    cuts, length, first_trip = work.cuts, 0, work.data.customers
    _survey_fleet(work, first_trip)
    while first_trip > 0:
        if cuts[first_trip].previous == NEW_VEHICLE:
            separator, end = vehicle_mark(cuts[first_trip].vehicle_type), first_trip
            while end > 0:
                work.tour[length] = separator
                length += 1
                for position in range(cuts[end].start, end):
                    work.tour[length] = work.order[position]
                    length += 1
                separator, end = RELOAD, cuts[end].next
        first_trip = cuts[first_trip].start
    return length


@kernel
def _cut(work: Decoding) -> int:
    if work.method == SPLIT:
        _split(work)
    elif _is_plain(work.data):
        return _cut_plainly(work)
    else:
        _cut_greedily(work)
    return _write_cuts(work)


@kernel
def _tidy(work: Decoding, genes: Array, first: int, end: int) -> int:
    """Read a mutated tour as a ring, so that it starts with a vehicle; drop its empty trips."""
    start = first
    while genes[start] >= RELOAD:
        start += 1
    length, separator = 0, 0
    for step in range(end - first):
        gene = genes[first + (start - first + step) % (end - first)]
        if gene < RELOAD or (gene == RELOAD and separator == 0):
            separator = gene
        elif gene >= 0:
            if separator < 0:
                work.tour[length] = separator
                length, separator = length + 1, 0
            work.tour[length] = gene
            length += 1
    return length


@entry
def decode_and_score(work: Decoding, genes: Array, lengths: Array, scores: Array) -> int:
    """Score each chromosome in `genes`. Returns the length of the last one's `work.tour`."""
    data, first, length = work.data, 0, 0
    for row in range(len(lengths)):
        if work.method == DIRECT:
            length = _tidy(work, genes, first, first + lengths[row])
        else:
            for position in range(data.customers):
                work.order[position] = genes[first + position] + data.depots
            length = _cut(work)
        score = score_tour(data, work.tour, length, work.used, work.tally[0])
        scores[row, 0], scores[row, 1], scores[row, 2] = score
        first += lengths[row]
    return length
