"""A route as a row of stages, and the departures that are worth trying for each.

It is the compiled twin of the reference's `Day`, and reads the legs of leaving at once.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import Data, Route, is_at_depot
from metaroute.kernels.costing.legs import start_after
from metaroute.kernels.costing.route import is_reload, visit_at
from metaroute.kernels.costing.shapes import dissatisfaction_at, window_penalty
from metaroute.kernels.costing.tally import NOISE, excess
from metaroute.kernels.costing.ways import arrival_from, is_uneven, leaving_by, pass_leg
from metaroute.kernels.costing.windows import visit_by


@kernel
def list_stages(data: Data, route: Route) -> None:
    """Each may leave until a stop would miss a hard limit, or miss it by more."""
    timing, count, busy = data.timing, 0, 0.0
    for index in range(route.count + 1):
        leg, visit = data.legs[index], visit_at(data, route, index)
        from_depot = index == 0 or is_reload(data, route.stops[index - 1])
        if from_depot or (data.pauses and not is_at_depot(visit)):
            stage, count, busy = timing.stages[count], count + 1, 0.0
            stage.first, stage.departure, stage.opens = index, leg.departure, leg.departure
            stage.pause_cost = 0.0 if from_depot else data.waiting_cost
        stage, leg.busy = timing.stages[count - 1], busy + leg.steady_time
        stage.end, busy = index + 1, leg.busy + leg.stay
        opens = max(visit.preferred_start, visit.hard_earliest)
        if not is_at_depot(visit) and opens > leg.arrival:
            stage.opens = max(stage.opens, _leaving_for(data, route, stage, index, opens))
    timing.stage_count, latest, harmless = count, route.over_by, inf
    timing.stages[0].pause_cost = -data.vehicles[route.vehicle_type].time_cost
    for at in range(count - 1, -1, -1):
        stage = timing.stages[at]
        for index in range(stage.end - 1, stage.first - 1, -1):
            leg, visit = data.legs[index], visit_at(data, route, index)
            start = start_after(data, visit, index)
            closes = min(visit.preferred_end, visit.hard_latest)
            leg.latest_arrival = min(max(start, visit.hard_latest), latest - leg.stay)
            latest = leaving_by(data, index, leg.latest_arrival)
            harmless = min(max(start, closes), harmless - leg.stay) - leg.steady_time
        stage.earliest = data.legs[stage.first].departure
        stage.latest, stage.harmless = max(latest, stage.earliest), max(harmless, stage.earliest)


@kernel
def free_stages(data: Data) -> None:
    for at in range(data.timing.stage_count):
        stage = data.timing.stages[at]
        stage.lowest, stage.highest = stage.earliest, stage.latest


@kernel
def narrow_stages(data: Data) -> None:
    """Where time itself is free, a stage need neither wait past its last opening, nor hurry."""
    patient = -inf
    for at in range(data.timing.stage_count):
        stage = data.timing.stages[at]
        stage.highest = min(stage.latest, max(patient, stage.opens))
        stage.lowest = min(stage.highest, stage.harmless)
        last = data.legs[stage.end - 1]
        patient = stage.highest + last.busy + last.stay


@inline
def hold_as_chosen(data: Data, route: Route) -> None:
    for at in range(data.timing.stage_count):
        route.holds[data.timing.stages[at].first] = data.timing.stages[at].departure


@inline
def drive_stage(
    data: Data, route: Route, stage: Record, clock: float
) -> tuple[float, float, float]:
    """When the vehicle can go on; and the overtime and the weighed cost until then."""
    overtime, cost = 0.0, 0.0
    for index in range(stage.first, stage.end):
        arrival, ready, rested, late = pass_leg(data, index, clock)
        visit = visit_by(data, visit_at(data, route, index), ready)
        start = max(ready, visit.wait_until)
        overtime += late + excess(start, visit.hard_latest) + excess(visit.hard_earliest, start)
        if data.soft and not is_at_depot(visit):
            cost += window_penalty(data, visit, arrival, ready)
            cost += data.waiting_cost * (start - arrival - rested)
            cost += data.timing.rate * dissatisfaction_at(data, visit, start)
        clock = max(start, start_after(data, visit, index)) + data.legs[index].stay
    return clock, overtime, cost


@kernel
def _leaving_for(data: Data, route: Route, stage: Record, index: int, arrival: float) -> float:
    """The stage's departure that ends legs[index] then, with no waiting on the way."""
    if not is_uneven(data):
        return arrival - data.legs[index].busy
    for at in range(index, stage.first - 1, -1):
        arrival = leaving_by(data, at, arrival - (data.legs[at].stay if at < index else 0.0))
    return arrival


@kernel
def _add_time(data: Data, stage: Record, time: float, room: int) -> None:
    """In order, and only once. Where the room runs out, the timetable is just not the best."""
    times, at = data.timing.times, int(stage.end_time)
    if not stage.lowest <= time <= stage.highest or time == inf or at - stage.first_time == room:
        return
    while at > stage.first_time and times[at - 1] > time + NOISE:
        at -= 1
    if at == stage.first_time or time - times[at - 1] > NOISE:
        for later in range(stage.end_time, at, -1):
            times[later] = times[later - 1]
        times[at], stage.end_time = time, stage.end_time + 1


@kernel
def _add_arrival(
    data: Data, route: Route, stage: Record, index: int, arrival: float, room: int
) -> None:
    if data.legs[index].arrival < arrival <= data.legs[index].latest_arrival and arrival < inf:
        _add_time(data, stage, _leaving_for(data, route, stage, index, arrival), room)


@kernel
def _add_turning_points(data: Data, route: Route, stage: Record, index: int, room: int) -> None:
    leg, visit = data.legs[index], visit_at(data, route, index)
    _add_arrival(data, route, stage, index, start_after(data, visit, index), room)
    for at in range(max(1, visit.windows)):
        own = data.visits[visit.first_window + at] if visit.windows else visit
        for arrival in (
            own.hard_earliest,
            own.earliest,
            own.preferred_start,
            own.preferred_end,
            own.latest,
        ):
            _add_arrival(data, route, stage, index, arrival, room)
        for kink in data.shapes.penalty_kinks:
            for arrival in (own.earliest - kink, own.latest + kink):
                _add_arrival(data, route, stage, index, arrival, room)
    for rest in data.breaks[leg.first_break : leg.end_break]:
        for arrival in (rest.earliest + rest.length, pass_leg(data, index, rest.earliest)[1]):
            _add_arrival(data, route, stage, index, arrival, room)
    for period in range(data.speeds.changes.shape[1] - 1):
        change = data.speeds.changes[leg.road, period]
        if leg.departure < change < leg.latest_arrival:
            for arrival in (change, arrival_from(data, leg.road, change, leg.steady_time)):
                _add_arrival(data, route, stage, index, arrival, room)


@kernel
def list_times(data: Data, route: Route, end: float) -> None:
    """Each stage's turning points, and its departures that lead to later ones or to this end."""
    timing, listed, later = data.timing, 1, 0
    room, timing.times[0] = len(timing.times) // timing.stage_count - 1, end
    for at in range(timing.stage_count - 1, -1, -1):
        stage = timing.stages[at]
        stage.first_time = stage.end_time = listed
        _add_time(data, stage, stage.lowest, room)
        if stage.highest > stage.lowest + NOISE:
            stay = data.legs[stage.end - 1].stay
            for index in range(later, listed):
                _add_arrival(data, route, stage, stage.end - 1, timing.times[index] - stay, room)
            for index in range(stage.first, stage.end):
                _add_turning_points(data, route, stage, index, room)
            for time in (stage.departure, stage.highest):
                _add_time(data, stage, time, room)
        later, listed = listed, int(stage.end_time)
