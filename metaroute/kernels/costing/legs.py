"""A route's legs in detail: for plugins, the choice of departures, and the richer models."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.arcs import arc
from metaroute.kernels.costing.data import END, STATION, Data, Route, is_at_depot
from metaroute.kernels.costing.route import visit_at
from metaroute.kernels.costing.shapes import early_and_late
from metaroute.kernels.costing.tally import TOLERANCE
from metaroute.kernels.costing.ways import arrival_from, has_profiles, leaving_by


@inline
def fill_drive(
    data: Data, vehicle: Record, index: int, origin: Record, target: Record, departure: float
) -> None:
    leg, way, roads = data.legs[index], arc(data.speeds.arcs, origin, target), data.speeds.roads
    leg.origin, leg.place, leg.to_depot = origin.place, target.place, is_at_depot(target)
    leg.distance, leg.departure = way.distance * target.measured, departure
    leg.extra_address = data.first_extra + target.place * data.extra_bytes
    leg.steady_time = way.time * vehicle.pace * target.clocked
    if has_profiles(data) and len(roads):
        leg.road = roads[origin.place, target.place]


@inline
def fill_visit(
    data: Data, index: int, visit: Record, arrival: float, ready: float, rating: float
) -> None:
    leg = data.legs[index]
    leg.satisfaction, leg.to_station, leg.due = rating, visit.kind == STATION, visit.due
    leg.service = 0.0 if is_at_depot(visit) else leg.stay
    leg.demand, leg.pickup = max(visit.demand, -visit.pickup), max(0.0, visit.pickup)
    leg.earliest = visit.earliest
    leg.latest = visit.latest
    leg.weight = visit.weight * data.mean_weight
    leg.preferred_start, leg.preferred_end = visit.stated_start, visit.stated_end
    leg.early, leg.late = early_and_late(visit, arrival, ready)
    if leg.end_break > leg.first_break:
        arrival = arrival_from(data, leg.road, leg.departure, leg.steady_time)
    leg.time = arrival - leg.departure


@inline
def fill_trip(data: Data, first: int, end: int, load: float) -> None:
    """What is known only once the trip of legs[first:end] is complete."""
    loaded_at = data.legs[first].departure
    for index in range(first, end):
        leg = data.legs[index]
        leg.load, leg.loaded_at, load = max(0.0, load), loaded_at, load - leg.demand
        load = (load if abs(load) > TOLERANCE else 0.0) + leg.pickup


@inline
def start_after(data: Data, visit: Record, index: int) -> float:
    """Of the service or the loading that follows a leg."""
    if not is_at_depot(visit) or visit.kind == END:
        return data.legs[index].start
    return data.legs[index + 1].departure - visit.service


@kernel
def harmless_departure(data: Data, route: Route) -> float:
    """The latest that ends the shift no later, and makes no service late, or later than it is."""
    clock = inf
    for index in range(route.count, -1, -1):
        leg, visit = data.legs[index], visit_at(data, route, index)
        latest = max(-inf if visit.kind == END else leg.due, start_after(data, visit, index))
        clock = leaving_by(data, index, min(latest, clock - leg.stay))
    return clock
