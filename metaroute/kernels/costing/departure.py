"""The walk for the wider model, with the choice of when each trip leaves.

Only a case that uses that model compiles it.
"""

from math import inf

from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array, Record
from metaroute.kernels.costing.cargo import carry
from metaroute.kernels.costing.data import RELOAD, Data
from metaroute.kernels.costing.legs import Day, call_plugins
from metaroute.kernels.costing.speeds import arrival_from, departure_for
from metaroute.kernels.costing.walk import NOISE, drive, tolerated_dissatisfaction

Route = tuple[Record, Array, int, int]  # the vehicle, and its stops[first:end]
Merits = tuple[float, float, float, float]  # violation, cost, dissatisfaction and length
HARD_ONLY, SAME_END, HARMLESS = range(3)  # what a delay must keep to


@entry
def walk_widely(
    data: Data, vehicle: Record, stops: Array, first: int, end: int, tally: Record
) -> None:
    route, trips = (vehicle, stops, first, end), 1
    data.holds[0] = -inf
    for index in range(first, end):
        if stops[index] == RELOAD:
            data.holds[trips], trips = -inf, trips + 1
    has_limit = vehicle.max_shift < inf
    is_indifferent = data.only_length_matters and not has_limit and vehicle.time_cost == 0.0
    if not data.best_departure or is_indifferent:
        _leave_early(data, route, tally)
    elif has_limit and not (data.only_length_matters and trips == 1):  # `earliest` may be better
        usual, hold = _merits(data, _leave_early(data, route, tally), tally), data.holds[0]
        data.holds[0] = -inf
        if _is_better(usual, _leave_best(data, route, trips, tally)):
            for trip in range(trips):
                data.holds[trip] = hold if trip == 0 else -inf
            _drive(data, route, tally, False)
    else:
        _leave_best(data, route, trips, tally)
    if data.has_cargo:
        carry(data, vehicle, stops, first, end, tally)


@kernel
def _drive(data: Data, route: Route, tally: Record, fills: bool) -> Day:
    """Under the holds as they are."""
    vehicle, stops, first, end = route
    if fills or data.has_plugins:
        day, _ = drive(data, vehicle, stops, first, end, vehicle.start, tally, True, True)
        call_plugins(data, vehicle, day, end - first + 1, tally)
    else:
        day, _ = drive(data, vehicle, stops, first, end, vehicle.start, tally, False, True)
    data.last_return = day[1]
    return day


@kernel
def _leave_early(data: Data, route: Route, tally: Record) -> Day:
    vehicle = route[0]
    day = _drive(data, route, tally, vehicle.max_shift < inf)
    if vehicle.max_shift < inf:
        unhappiest = tolerated_dissatisfaction(vehicle, day, tally)
        data.holds[0] = _latest_departure(data, route, 0, HARMLESS)
        day = _drive(data, route, tally, False)
        if tally.dissatisfaction > unhappiest:
            data.holds[0] = -inf
            day = _drive(data, route, tally, False)
    return day


@kernel
def _leave_best(data: Data, route: Route, trips: int, tally: Record) -> Merits:
    """From the last trip to the first, each is held until the whole day is best."""
    _, stops, first, end = route
    opening, best = end - first + 1, (inf, inf, inf, inf)
    for trip in range(trips - 1, -1, -1):
        opening -= 1
        while opening > 0 and stops[first + opening - 1] != RELOAD:
            opening -= 1
        day = _drive(data, route, tally, True)
        if data.only_length_matters and trips == 1:  # so waiting is worth avoiding, and no more
            hold = _latest_departure(data, route, 0, SAME_END)
            if hold > data.legs[0].departure:
                data.holds[0] = hold
                day = _drive(data, route, tally, True)
        best = _hold_trip(data, route, trip, opening, _merits(data, day, tally), tally)
    return best


@kernel
def _hold_trip(
    data: Data, route: Route, trip: int, opening: int, best: Merits, tally: Record
) -> Merits:
    """The trip starts with legs[opening]. Those, the tally and `best` are of leaving at once."""
    limit, best_hold = route[0].max_shift, data.holds[trip]
    last, last_length = data.legs[opening].departure, best[3]
    for index in range(_list_turning_points(data, route, opening)):
        time = data.holds[trip] = data.turning_points[index]
        merits = _merits(data, _drive(data, route, tally, False), tally)
        if min(last_length, merits[3]) < limit < max(last_length, merits[3]):
            data.holds[trip] = last + (time - last) * (limit - last_length) / (
                merits[3] - last_length
            )
            just_fits = _merits(data, _drive(data, route, tally, False), tally)
            if _is_better(just_fits, best):
                best, best_hold = just_fits, data.holds[trip]
        if _is_better(merits, best):
            best, best_hold = merits, time
        last, last_length = time, merits[3]
    if data.holds[trip] != best_hold:
        data.holds[trip] = best_hold
        if trip == 0:
            _drive(data, route, tally, False)
    return best


@inline
def _merits(data: Data, day: Day, tally: Record) -> Merits:
    violation = tally.overtime / data.time_scale + tally.breach
    return violation, tally.cost, tally.dissatisfaction, day[1] - day[0]


@kernel
def _is_better(merits: Merits, rival: Merits) -> bool:
    for at in range(4):
        if abs(merits[at] - rival[at]) > NOISE * max(1.0, abs(merits[at]), abs(rival[at])):
            return merits[at] < rival[at]
    return False


@inline
def _stay(route: Route, leg: Record) -> float:
    return route[0].loading_time if leg.to_depot else leg.service


@kernel
def _latest_departure(data: Data, route: Route, opening: int, keeps: int) -> float:
    """That starts nothing past its deadline, or later than it is if it is past already."""
    vehicle, last, clock = route[0], route[3] - route[2], inf
    for index in range(last, opening - 1, -1):
        leg, place = data.legs[index], data.places[data.legs[index].place]
        if index == last:
            latest = max(leg.arrival, vehicle.closes) if keeps == HARD_ONLY else leg.arrival
        elif leg.to_depot:
            loading = data.legs[index + 1].departure - vehicle.loading_time
            latest = max(loading, place.hard_latest) if vehicle.ends_at != vehicle.depot else inf
        else:
            deadline = min(place.hard_latest, place.latest if keeps == HARMLESS else inf)
            latest = max(leg.start, deadline)
        leg.latest_arrival = min(latest, clock - _stay(route, leg))
        clock = departure_for(data, leg.road, leg.latest_arrival, leg.time)
    return clock


@kernel
def _list_turning_points(data: Data, route: Route, opening: int) -> int:
    """Later departures between which every time of the day moves in a straight line."""
    last_leg, legs = route[3] - route[2], data.legs
    latest = _latest_departure(data, route, opening, HARD_ONLY)
    if latest <= legs[opening].departure + NOISE:
        return 0
    count, last_useful = 0, -inf
    for index in range(opening, last_leg + 1):
        leg, place = legs[index], data.places[legs[index].place]
        if not leg.to_depot:
            for opens in (place.earliest, place.hard_earliest, place.preferred_start):
                if opens > leg.arrival + NOISE:
                    count, time = _add(data, route, opening, index, opens, count)
                    last_useful = max(last_useful, time)
            for closes in (place.preferred_end, place.latest):
                count, _ = _add(data, route, opening, index, closes, count)
            for kink in data.penalty_kinks:
                count, _ = _add(data, route, opening, index, place.earliest - kink, count)
                count, _ = _add(data, route, opening, index, place.latest + kink, count)
        elif index < last_leg:
            loading = legs[index + 1].departure - route[0].loading_time
            count, time = _add(data, route, opening, index, loading, count)
            last_useful = max(last_useful, time)
        for period in range(data.speed_changes.shape[1] if data.has_profiles else 0):
            change = data.speed_changes[leg.road, period]
            if leg.departure < change < leg.latest_arrival:
                count, _ = _add(data, route, opening, index, change, count)
                leaving_then = arrival_from(data, leg.road, change, leg.time)
                count, _ = _add(data, route, opening, index, leaving_then, count)
    if data.waiting_is_all:
        latest = min(latest, last_useful)
    while count > 0 and data.turning_points[count - 1] >= latest - NOISE:
        count -= 1
    data.turning_points[count] = latest
    return count + (legs[opening].departure + NOISE < latest < inf)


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
        time = departure_for(data, leg.road, time - _stay(route, leg), leg.time)
    at = count
    while at > 0 and points[at - 1] > time:
        at -= 1
    if at > 0 and time - points[at - 1] <= NOISE:
        return count, time
    for later in range(count, at, -1):
        points[later] = points[later - 1]
    points[at] = time
    return count + 1, time
