"""Good departures at little cost: each stage, from the last, slides later for as long as that pays.

A stage that catches up with the next one pushes it along. Where all costs are convex in time, that
gives the best timetable. Else it gives a real one that is near: every penalty is taken as linear,
and the guide's rates stand in for the plugins.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import END, Data, Route, is_at_depot
from metaroute.kernels.costing.legs import start_after
from metaroute.kernels.costing.route import is_reload, visit_at
from metaroute.kernels.costing.tally import NOISE, TOLERANCE, excess
from metaroute.kernels.costing.walk import Shift, drive_in_detail
from metaroute.kernels.costing.ways import delay_factor, leaving_by, pass_leg
from metaroute.kernels.costing.windows import visit_by
from metaroute.kernels.scheduling.plugin_calls import with_plugins

_MOST_SLIDES = 12  # of one stage
_NEAR = TOLERANCE / 10  # a time so near a turning point has reached it
_URGENT = 1e3  # as the price of a unit of time that decides a limit, in stakes for a usual drive
_LEAST_TIME_PRICE = 1e-7  # likewise, so that of equal timetables the shortest wins


@inline
def _stop_slope(data: Data, visit: Record, arrival: float) -> tuple[float, float]:
    """What arriving later costs for a unit of time, and until when."""
    time, ratings = arrival + _NEAR, data.timing.rate * visit.weight
    if time < visit.hard_earliest and visit.wait_until == -inf:
        return -_URGENT * data.stake / data.worths.overtime, visit.hard_earliest
    if time < visit.earliest:
        return -max(visit.early_rate, 0.0) - _LEAST_TIME_PRICE * ratings, visit.earliest
    if time < visit.preferred_start:
        ramp = visit.preferred_start - visit.earliest
        return -ratings * visit.alpha / ramp, visit.preferred_start
    if time < visit.preferred_end:
        return 0.0, visit.preferred_end
    if time < visit.latest:
        return ratings * visit.alpha / (visit.latest - visit.preferred_end), visit.latest
    slope = max(visit.late_rate, 0.0) + data.guide.per_lateness
    if arrival <= visit.latest + TOLERANCE:  # the rest of its satisfaction goes at once
        slope += ratings * (1.0 - visit.alpha) / data.worths.overtime
    return slope, inf


@inline
def _leaves_depot(data: Data, route: Route, index: int) -> bool:
    return index == 0 or is_reload(data, route.stops[index - 1])


@inline
def _slope(
    data: Data, route: Route, first: int, clock: float, time_price: float
) -> tuple[float, float]:
    """What leaving later on legs[first] costs for a unit of time, and for how many units.

    `factor` is how much later a stop is reached for each of those.
    """
    slope, room, factor = -time_price if first == 0 else 0.0, inf, 1.0
    for index in range(first, route.count + 1):
        leg, held = data.legs[index], route.holds[index]
        if index > first and clock + _NEAR < held:
            return slope, min(room, (held - clock) / factor)
        if _leaves_depot(data, route, index):
            slope -= factor * (data.waiting_cost + data.guide.per_ageing * leg.load)
        if leg.end_break > leg.first_break:
            idle = data.breaks[leg.first_break].earliest - clock - leg.steady_time
            if idle > _NEAR:
                return slope, min(room, idle / factor)
        arrival = pass_leg(data, index, clock)[1]
        factor *= delay_factor(data, leg.road, clock, arrival)
        visit = visit_by(data, visit_at(data, route, index), arrival)
        opens = visit.wait_until
        if is_at_depot(visit):
            slope += factor * (data.waiting_cost + (time_price if visit.kind == END else 0.0))
            opens = start_after(data, visit, index)
        else:
            own_slope, until = _stop_slope(data, visit, arrival)
            slope, room = slope + factor * own_slope, min(room, (until - arrival) / factor)
        if arrival + _NEAR < opens:
            return slope, min(room, (opens - arrival) / factor)
        slope += factor * data.guide.per_ageing * leg.demand
        clock = arrival + leg.stay
    return slope, room


@kernel
def _slide_stages(data: Data, route: Route, time_price: float) -> None:
    """Into the route's holds, from the legs of leaving at once."""
    latest = route.over_by
    for index in range(route.count, -1, -1):
        leg, visit = data.legs[index], visit_at(data, route, index)
        closes = max(start_after(data, visit, index), visit.hard_latest)
        latest = leaving_by(data, index, min(closes, latest - leg.stay))
        if not (_leaves_depot(data, route, index) or (data.pauses and not is_at_depot(visit))):
            continue
        departure = leg.departure
        for _ in range(_MOST_SLIDES):
            if departure + _NEAR >= latest:
                break
            slope, room = _slope(data, route, index, departure, time_price)
            if slope >= -NOISE * time_price or room == inf:
                break
            departure = min(departure + room, latest)
        route.holds[index] = departure


@kernel
def _slid(data: Data, route: Route, time_price: float) -> Shift:
    for index in range(route.count + 1):
        route.holds[index] = -inf
    drive_in_detail(data, route)
    _slide_stages(data, route, time_price)
    return drive_in_detail(data, route)


@optional(lambda data: data.best_departure and data.sketches)
def leave_roughly(data: Data, route: Route, rate: float) -> Shift:
    """With dissatisfaction at this price. The route keeps the holds."""
    vehicle, unit = data.vehicles[route.vehicle_type], data.stake / data.worths.overtime
    data.timing.rate = rate + data.dissatisfaction_price
    time_price = vehicle.time_cost + data.timing.plugins_per_time + _LEAST_TIME_PRICE * unit
    shift = _slid(data, route, time_price)
    if excess(shift.end - shift.start, vehicle.max_shift) > 0.0:
        shift = _slid(data, route, _URGENT * unit)
    return with_plugins(data, route, shift) if len(data.route_plugins) else shift
