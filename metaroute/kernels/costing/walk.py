"""The walk along a route: the compiled twin of the reference's timetable.

It drives a route under the holds that a scheduler has set. Segments only speed it up.
"""

from math import inf
from typing import NamedTuple

from metaroute.kernels.charging.charges import plan_charges
from metaroute.kernels.compiler.jit import inline, optional, shared
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.arcs import NO_ARC, add_arcs
from metaroute.kernels.costing.data import (
    CUSTOMER,
    RELOADING,
    Data,
    Route,
    is_at_depot,
    leg_between,
)
from metaroute.kernels.costing.legs import (
    fill_drive,
    fill_trip,
    fill_visit,
    harmless_departure,
)
from metaroute.kernels.costing.loads import NO_LOAD, closed, further_overload, load_of, merge_loads
from metaroute.kernels.costing.route import is_customer, trip_release, visit_at
from metaroute.kernels.costing.shapes import satisfaction, window_penalty
from metaroute.kernels.costing.shipments import count_parted
from metaroute.kernels.costing.tally import Tally, excess
from metaroute.kernels.costing.ways import is_uneven, note_breaks, pass_leg
from metaroute.kernels.costing.windows import visit_by


class Shift(NamedTuple):
    """A route as it is driven."""

    tally: Tally
    start: float  # of the first loading
    end: float
    distance: float
    harmless_departure: float  # the latest that ends no later, and makes no service late or later


@inline
def _loading_start(data: Data, route: Route, depot: Record, index: int) -> float:
    """The earliest for the trip that starts with this stop."""
    release = trip_release(data, route, index, -inf)
    held = max(route.not_before, route.holds[index] - depot.service)
    return max(depot.wait_until, max(release, held))


@inline
def _further_breach(data: Data, vehicle: Record, route: Route) -> float:
    """Of the rules that are counted in stops."""
    breach = count_parted(data, route) if data.has_shipments else 0.0
    if route.count > vehicle.max_stops:
        served = 0
        for index in range(route.count):
            served += is_customer(data, route.stops[index])
        breach += excess(served, vehicle.max_stops)
    return breach


@inline
def _drive(data: Data, route: Route, in_detail: bool) -> Shift:
    """Each caller gets a copy without the work that it leaves out."""
    vehicle = data.vehicles[route.vehicle_type]
    here = data.visits[vehicle.start]
    begun = _loading_start(data, route, here, 0)
    clock = departure = begun + here.service
    driven, load, opening = NO_ARC, NO_LOAD, 0
    penalties, overtime, dissatisfaction, waited, slack = 0.0, 0.0, 0.0, 0.0, inf
    lacking_range = plan_charges(data, route) if in_detail and data.has_batteries else 0.0
    for index in range(route.count + 1):
        visit = visit_at(data, route, index)
        leg = leg_between(data, vehicle, here, visit)
        arrival = ready = clock + leg.time
        stay, rested = visit.service, 0.0
        if in_detail:
            own = data.legs[index]
            own.pause = 0.0 if is_at_depot(here) else max(0.0, route.holds[index] - clock)
            own.stay = stay = stay + own.charged * vehicle.charge_time
            fill_drive(data, vehicle, index, here, visit, clock + own.pause)
            if data.has_breaks:
                note_breaks(data, route, index)
            arrival, ready, rested, late = pass_leg(data, index, own.departure)
            penalties, overtime = penalties + data.waiting_cost * own.pause, overtime + late
            visit = visit_by(data, visit, ready)
        start, rating = max(ready, visit.wait_until), 1.0
        outside = excess(start, visit.hard_latest) + excess(visit.hard_earliest, start)
        if is_at_depot(visit):
            if in_detail:
                own = data.legs[index]
                own.arrival, own.start, own.wait = ready, ready, 0.0
                fill_visit(data, index, visit, arrival, ready, rating)
                fill_trip(data, opening, index + 1, load.delivery)
            load, opening = closed(load, vehicle.capacity), index + 1
            if visit.kind == RELOADING:
                start = max(start, _loading_start(data, route, visit, opening))
        else:
            load = merge_loads(load, load_of(visit.demand, visit.pickup, -inf))
            if data.soft or outside > 0.0:
                rating = satisfaction(data, visit, start) if visit.kind == CUSTOMER else 1.0
                penalties += window_penalty(data, visit, arrival, ready)
                penalties += data.waiting_cost * (start - arrival - rested)
            if in_detail:
                own = data.legs[index]
                own.arrival, own.start, own.wait = arrival, start, start - arrival - rested
                fill_visit(data, index, visit, arrival, ready, rating)
        driven, waited = add_arcs(driven, leg), waited + (start - arrival)
        overtime += outside
        dissatisfaction += visit.weight * (1.0 - rating)
        slack = min(slack, waited + max(0.0, visit.due - start))
        here, clock = visit, start + stay

    length = clock - begun
    cost = vehicle.fixed_cost + vehicle.cost_factor * driven.cost + vehicle.time_cost * length
    tally = Tally(
        cost + penalties + data.dissatisfaction_price * dissatisfaction,
        load.overload + (further_overload(data, route) if len(data.load_worths) else 0.0),
        overtime + excess(length, vehicle.max_shift) + excess(clock, route.over_by),
        excess(driven.distance, vehicle.max_distance) + lacking_range,
        driven.breach + (_further_breach(data, vehicle, route) if in_detail else 0.0),
        dissatisfaction,
    )
    departure += min(waited, slack)
    if in_detail and is_uneven(data) and (vehicle.max_shift < inf or data.best_departure):
        departure = harmless_departure(data, route)
    return Shift(tally, begun, clock, driven.distance, departure)


@optional(lambda data: len(data.legs))
def drive_in_detail(data: Data, route: Route) -> Shift:
    """It fills in `data.legs`, and knows every rule."""
    return _drive(data, route, True)


@shared
def drive(data: Data, route: Route) -> Shift:
    """In detail only if the model needs that."""
    if data.is_detailed:
        return drive_in_detail(data, route)
    return _drive(data, route, False)
