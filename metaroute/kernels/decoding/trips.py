"""Lengthening one trip, for the greedy cut and the split."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import (
    Data,
    arc_cost,
    arc_distance,
    arc_time,
    excess,
)
from metaroute.kernels.costing.totals import (
    copy_state,
    load_trip,
    overtime,
    reach_depot,
    set_out,
    visit_customer,
)
from metaroute.kernels.decoding.cuts import (
    GREEDY_BY_LOAD,
    NEW_VEHICLE,
    SPLIT,
    VIOLATION_WEIGHT,
    Decoding,
    new_vehicle_price,
)
from metaroute.kernels.decoding.walked_trips import grow_by_walking, needs_walk


@inline
def _value(data: Data, vehicle: Record, back: Record, distance: float) -> float:
    too_far = excess(distance, vehicle.max_distance) / data.distance_scale
    violation = (
        back.overload / data.load_scale + overtime(vehicle, back) / data.time_scale + too_far
    )
    cost = vehicle.fixed_cost + vehicle.cost_factor * back.transport + back.charges
    return cost + VIOLATION_WEIGHT * data.cost_scale * violation


@inline
def _record_cut(work: Decoding, end: int, trip: Record, back: Record) -> None:
    cut = work.cuts[end]
    cut.start, cut.vehicle_type, cut.previous = trip.start, trip.vehicle_type, trip.previous
    cut.cost, cut.distance = trip.cost, trip.distance
    copy_state(back, work.back_at_depot[end])


@kernel
def grow_trip(work: Decoding, start: int, vehicle_type: int, previous: int) -> int:
    """Lengthen a trip from `start` while it breaks no further limit, and return where it then ends.

    The split records each length that is the cheapest way so far; the greedy cut the longest.
    """
    if needs_walk(work):
        return grow_by_walking(work, start, vehicle_type, previous)
    data, vehicle, trip = work.data, work.data.vehicles[vehicle_type], work.trip[0]
    trip.start, trip.vehicle_type, trip.previous = start, vehicle_type, previous
    state, back, trial = work.scratch[0], work.scratch[1], work.scratch[2]
    base_cost, base_distance, base_overtime = work.cuts[start].cost, 0.0, 0.0
    if previous != NEW_VEHICLE:
        base_distance = work.cuts[previous].distance
        base_cost -= _value(data, vehicle, work.back_at_depot[previous], base_distance)
        base_overtime = overtime(vehicle, work.back_at_depot[previous])
    else:
        base_cost += new_vehicle_price(work, vehicle)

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
