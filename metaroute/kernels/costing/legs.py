"""A route's legs in detail: for plugins, speed profiles, and the choice of departures.

A leg's `time` is what it would take at a speed factor of 1.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.arcs import arc
from metaroute.kernels.costing.data import CUSTOMER, END, Data
from metaroute.kernels.costing.route import Route, visit_at
from metaroute.kernels.costing.tally import excess


@inline
def has_profiles(data: Data) -> bool:
    return data.speeds.changes.shape[1] > 1


@kernel
def arrival_from(data: Data, road: int, clock: float, time: float) -> float:
    speeds, period = data.speeds, 0
    while speeds.changes[road, period] <= clock:
        period += 1
    while True:
        change, factor = speeds.changes[road, period], speeds.factors[road, period]
        if (change - clock) * factor >= time:
            return clock + time / factor
        clock, time, period = change, time - (change - clock) * factor, period + 1


@kernel
def departure_for(data: Data, road: int, arrival: float, time: float) -> float:
    if arrival == inf or not has_profiles(data):
        return arrival - time
    speeds, period = data.speeds, 0
    while speeds.changes[road, period] < arrival:
        period += 1
    while period > 0:
        change, factor = speeds.changes[road, period - 1], speeds.factors[road, period]
        if (arrival - change) * factor >= time:
            break
        arrival, time, period = change, time - (arrival - change) * factor, period - 1
    return arrival - time / speeds.factors[road, period]


@inline
def fill_drive(
    data: Data, vehicle: Record, index: int, origin: Record, target: Record, departure: float
) -> float:
    """Returns the arrival."""
    leg, way, roads = data.legs[index], arc(data.speeds.arcs, origin, target), data.speeds.roads
    leg.origin, leg.place, leg.to_depot = origin.place, target.place, target.kind != CUSTOMER
    leg.distance, leg.departure = way.distance * target.measured, departure
    leg.extra_address = data.first_extra + target.place * data.extra_bytes
    leg.time = way.time * vehicle.pace * target.clocked
    if not has_profiles(data):
        return departure + leg.time
    leg.road = roads[origin.place, target.place] if len(roads) else 0
    return arrival_from(data, leg.road, departure, leg.time)


@inline
def fill_visit(
    data: Data, index: int, visit: Record, arrival: float, start: float, rating: float
) -> None:
    leg = data.legs[index]
    leg.arrival, leg.wait, leg.start, leg.satisfaction = arrival, start - arrival, start, rating
    leg.service = visit.service if visit.kind == CUSTOMER else 0.0
    leg.demand, leg.pickup = visit.demand, visit.pickup
    leg.earliest, leg.latest, leg.weight = (
        visit.earliest,
        visit.latest,
        visit.weight * data.mean_weight,
    )
    leg.preferred_start, leg.preferred_end = visit.stated_start, visit.stated_end
    leg.early, leg.late = excess(visit.earliest, arrival), excess(arrival, visit.latest)


@inline
def fill_trip(data: Data, first: int, end: int, load: float) -> None:
    """What is known only once the trip of legs[first:end] is complete."""
    loaded_at = data.legs[first].departure
    for index in range(first, end):
        leg = data.legs[index]
        leg.load, leg.loaded_at = load, loaded_at
        load = excess(load, leg.demand) + leg.pickup


@inline
def start_after(data: Data, visit: Record, index: int) -> float:
    """Of the service or the loading that follows a leg."""
    if visit.kind == CUSTOMER or visit.kind == END:
        return data.legs[index].start
    return data.legs[index + 1].departure - visit.service


@kernel
def harmless_departure(data: Data, route: Route) -> float:
    """The latest that ends the shift no later, and makes no service late, or later than it is."""
    clock = inf
    for index in range(route.count, -1, -1):
        leg, visit = data.legs[index], visit_at(data, route, index)
        latest = max(-inf if visit.kind == END else visit.due, start_after(data, visit, index))
        clock = departure_for(data, leg.road, min(latest, clock - visit.service), leg.time)
    return clock
