"""Choosing when each trip leaves: the compiled twin of the reference's `best`."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.costing.data import CUSTOMER, RELOADING, Data
from metaroute.kernels.costing.earliest import leave_earliest, with_plugins
from metaroute.kernels.costing.legs import (
    arrival_from,
    departure_for,
    has_profiles,
    latest_departure,
    start_after,
)
from metaroute.kernels.costing.route import RELOAD, Route, visit_at
from metaroute.kernels.costing.shapes import PLUGIN
from metaroute.kernels.costing.tally import NOISE
from metaroute.kernels.costing.walk import Shift, drive, drive_in_detail


@optional
def leave_best(data: Data, route: Route) -> Shift:
    """From the last trip to the first, each is held until the whole shift is best."""
    trips = 1
    for index in range(route.count):
        trips += route.stops[index] == RELOAD
    # Waiting is then worth avoiding, and no more.
    only_length_matters = trips == 1 and not data.soft and len(data.route_plugins) == 0
    best, opening = drive_in_detail(data, route), route.count + 1
    if only_length_matters and best.harmless_departure > data.legs[0].departure:
        route.holds[0] = best.harmless_departure
        best = drive_in_detail(data, route)
    for trip in range(trips - 1, -1, -1):
        opening -= 1
        while opening > 0 and route.stops[opening - 1] != RELOAD:
            opening -= 1
        prompt = best if trip == trips - 1 else drive_in_detail(data, route)
        best = _hold_trip(data, route, trip, opening, with_plugins(data, route, prompt))
    for trip in range(trips):
        route.holds[trip] = -inf
    if data.vehicles[route.vehicle_type].max_shift == inf or only_length_matters:
        return best
    usual = with_plugins(data, route, leave_earliest(data, route))
    return usual if _is_better(data, usual, best) else best


@kernel
def _held(data: Data, route: Route, trip: int, time: float) -> Shift:
    route.holds[trip] = time
    return with_plugins(data, route, drive(data, route))


@kernel
def _hold_trip(data: Data, route: Route, trip: int, opening: int, best: Shift) -> Shift:
    """The trip starts with legs[opening]. Those, and `best`, are of leaving at once."""
    limit, best_hold = data.vehicles[route.vehicle_type].max_shift, route.holds[trip]
    last, last_length = data.legs[opening].departure, best.end - best.start
    for index in range(_list_turning_points(data, route, opening)):
        time = data.turning_points[index]
        shift = _held(data, route, trip, time)
        length = shift.end - shift.start
        if min(last_length, length) < limit < max(last_length, length):
            just_fits = last + (time - last) * (limit - last_length) / (length - last_length)
            fitting = _held(data, route, trip, just_fits)
            if _is_better(data, fitting, best):
                best, best_hold = fitting, just_fits
        if _is_better(data, shift, best):
            best, best_hold = shift, time
        last, last_length = time, length
    route.holds[trip] = best_hold
    return best


@inline
def _merits(data: Data, shift: Shift) -> tuple[float, float, float, float]:
    violation = shift.tally.overtime / data.worths.overtime + shift.tally.breach
    return violation, shift.tally.cost, shift.tally.dissatisfaction, shift.end - shift.start


@kernel
def _is_better(data: Data, shift: Shift, rival: Shift) -> bool:
    own, other = _merits(data, shift), _merits(data, rival)
    for at in range(len(own)):
        if abs(own[at] - other[at]) > NOISE * max(1.0, max(abs(own[at]), abs(other[at]))):
            return own[at] < other[at]
    return False


@kernel
def _list_turning_points(data: Data, route: Route, opening: int) -> int:
    """Later departures between which every time of the shift moves in a straight line."""
    latest, prompt = latest_departure(data, route, opening, False), data.legs[opening].departure
    if latest <= prompt + NOISE:
        return 0
    count, last_useful = 0, -inf
    for index in range(opening, route.count + 1):
        leg, visit = data.legs[index], visit_at(data, route, index)
        if visit.kind == CUSTOMER:
            for opens in (visit.earliest, visit.hard_earliest, visit.preferred_start):
                count, time = _add(data, route, opening, index, opens, count)
                last_useful = max(last_useful, time)
            for closes in (visit.preferred_end, visit.latest):
                count, _ = _add(data, route, opening, index, closes, count)
            for kink in data.shapes.penalty_kinks:
                count, _ = _add(data, route, opening, index, visit.earliest - kink, count)
                count, _ = _add(data, route, opening, index, visit.latest + kink, count)
        elif visit.kind == RELOADING:
            count, time = _add(data, route, opening, index, start_after(data, visit, index), count)
            last_useful = max(last_useful, time)
        for period in range(data.speeds.changes.shape[1] - 1):
            change = data.speeds.changes[leg.road, period]
            if leg.departure < change < leg.latest_arrival:
                count, _ = _add(data, route, opening, index, change, count)
                leaving_then = arrival_from(data, leg.road, change, leg.time)
                count, _ = _add(data, route, opening, index, leaving_then, count)
    is_unforeseen = len(data.route_plugins) > 0 or data.shapes.satisfaction == PLUGIN
    if not (has_profiles(data) or is_unforeseen):  # once no waiting is left, a delay gains nothing
        latest = min(latest, last_useful)
    while count > 0 and data.turning_points[count - 1] >= latest - NOISE:
        count -= 1
    data.turning_points[count] = latest
    return count + (prompt + NOISE < latest < inf)


@kernel
def _add(
    data: Data, route: Route, opening: int, index: int, arrival: float, count: int
) -> tuple[int, float]:
    """Sort in the departure that ends legs[index] then. Returns the new count, and that time."""
    leg, points = data.legs[index], data.turning_points
    if arrival <= leg.arrival + NOISE or arrival == inf:
        return count, -inf
    if arrival > leg.latest_arrival:
        return count, inf
    time = departure_for(data, leg.road, arrival, leg.time)
    for earlier in range(index - 1, opening - 1, -1):
        leg = data.legs[earlier]
        stay = visit_at(data, route, earlier).service
        time = departure_for(data, leg.road, time - stay, leg.time)
    at = count
    while at > 0 and points[at - 1] > time:
        at -= 1
    if at > 0 and time - points[at - 1] <= NOISE:
        return count, time
    for later in range(count, at, -1):
        points[later] = points[later - 1]
    points[at] = time
    return count + 1, time
