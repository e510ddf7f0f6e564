"""Cutting trips where running totals cannot tell their price: each length tried is walked."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.costing.cargo import is_missing
from metaroute.kernels.costing.data import RELOAD, excess
from metaroute.kernels.costing.walk import violation_of, walk_route
from metaroute.kernels.decoding.cuts import (
    GREEDY_BY_LOAD,
    NEW_VEHICLE,
    SPLIT,
    VIOLATION_WEIGHT,
    Decoding,
    new_vehicle_price,
)

_NOISE = 1e-9
# A limit may hold again on a longer trip, so the split goes on for this many customers' worth.
_HOPELESS_BREACH = 3.0


@inline
def needs_walk(work: Decoding) -> bool:
    """The greedy cut heeds no cost, and the cut by load no limit but capacity."""
    data = work.data
    if work.method == GREEDY_BY_LOAD:
        return data.has_loads
    return data.cuts_by_walk or (data.unbounded and work.method == SPLIT)


@kernel
def _write_earlier_trips(work: Decoding, previous: int) -> int:
    """Start `work.day` with the vehicle's trips so far, each followed by a reload."""
    length, end = 0, previous
    while end != NEW_VEHICLE:
        length, end = length + end - work.cuts[end].start + 1, work.cuts[end].previous
    index, end = length, previous
    while end != NEW_VEHICLE:
        index -= 1
        work.day[index] = RELOAD
        for position in range(end - 1, work.cuts[end].start - 1, -1):
            index -= 1
            work.day[index] = work.order[position]
        end = work.cuts[end].previous
    return length


@kernel
def grow_by_walking(work: Decoding, start: int, vehicle_type: int, previous: int) -> int:
    data, vehicle, tally = work.data, work.data.vehicles[vehicle_type], work.tally[0]
    base_cost, base_overload, base_overtime, last_breach = work.cuts[start].cost, 0.0, 0.0, 0.0
    if previous != NEW_VEHICLE:
        before = work.days[previous]
        base_cost, base_overload = base_cost - before.value, before.overload
        base_overtime = before.overtime
    else:
        base_cost += new_vehicle_price(work, vehicle)

    length, end, load = _write_earlier_trips(work, previous), start, 0.0
    while end < data.customers:
        load += data.places[work.order[end]].demand
        if end > start and excess(load, vehicle.capacity) > 0.0:
            break
        work.day[length] = work.order[end]
        walk_route(data, vehicle, work.day, 0, length + 1, tally)
        tolerated = max(last_breach, _HOPELESS_BREACH if work.method == SPLIT else 0.0)
        # A longer trip may have a way back where this one has none.
        breach = tally.breach - is_missing(data, work.order[end], vehicle.ends_at)
        broken = tally.overtime > base_overtime + _NOISE or breach > tolerated + _NOISE
        broken = broken and work.method != GREEDY_BY_LOAD
        if (broken or tally.overload > base_overload + _NOISE) and end > start:
            break
        length, end, last_breach = length + 1, end + 1, breach
        value = tally.cost + VIOLATION_WEIGHT * data.cost_scale * violation_of(data, tally)
        if work.method != SPLIT or base_cost + value < work.cuts[end].cost:
            cut, day = work.cuts[end], work.days[end]
            cut.start, cut.vehicle_type, cut.previous = start, vehicle_type, previous
            cut.cost, day.value = base_cost + value, value
            day.overload, day.overtime, day.breach = tally.overload, tally.overtime, tally.breach
            work.back_at_depot[end].clock = data.last_return
    return end


@kernel
def adds_breach(work: Decoding, position: int, vehicle_type: int, previous: int) -> bool:
    """Whether a trip to this one customer would take the vehicle further past a limit."""
    length, tally = _write_earlier_trips(work, previous), work.tally[0]
    work.day[length] = work.order[position]
    walk_route(work.data, work.data.vehicles[vehicle_type], work.day, 0, length + 1, tally)
    overload, overtime, breach = tally.overload, tally.overtime, tally.breach
    if previous != NEW_VEHICLE:
        day = work.days[previous]
        overload, overtime, breach = (
            overload - day.overload,
            overtime - day.overtime,
            breach - day.breach,
        )
    # A vehicle that is to be spared must not be passed over for another that comes too late.
    return max(overload, breach, overtime if work.data.vehicles_first else 0.0) > _NOISE


@kernel
def pass_over_spent_vehicles(work: Decoding, position: int) -> None:
    """After a survey: the vehicle free soonest is no use if a limit bars it from another trip."""
    data, cuts = work.data, work.cuts
    for vehicle_type in range(len(data.vehicles)):
        soonest = work.free_first[vehicle_type]
        if soonest == NEW_VEHICLE or not adds_breach(work, position, vehicle_type, soonest):
            continue
        end, least = position, inf
        while end > 0:
            ready = work.back_at_depot[end].clock
            waits = cuts[end].vehicle_type == vehicle_type and cuts[end].next == 0
            if waits and ready < least and not adds_breach(work, position, vehicle_type, end):
                work.free_first[vehicle_type], least = end, ready
            end = cuts[end].start
