"""The cheapest stations for a route, by a dynamic program over its legs.

A *label* is one way to have come so far. Under partial charging it puts off the choice of amounts,
as in Desaulniers et al. (2016): it knows how much `more` the last station could still have given.
It sees capacities, windows, releases and penalties. The walk then judges the result by all rules.
"""

from math import inf

from metaroute.kernels.charging.charges import list_energies
from metaroute.kernels.charging.detours import detours_row
from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.arcs import Arc
from metaroute.kernels.costing.data import (
    RELOADING,
    STATION,
    WIDTH,
    Data,
    Progress,
    Route,
    leg_between,
)
from metaroute.kernels.costing.route import add_stop, trip_release, visit_at
from metaroute.kernels.costing.shapes import dissatisfaction_at, stop_charge
from metaroute.kernels.costing.tally import NOISE, TOLERANCE, excess
from metaroute.kernels.costing.windows import visit_by

_BROKEN = 1e3  # the price of a customer's worth of a broken limit, in stakes
_FEW_LABELS = 3  # kept in a sketch, and for a route that must break a limit
_SKETCHED_DETOURS = 2
_SHARE_DELAYED = 0.5  # of the stops since a station, that a longer charge is guessed to make late


@inline
def _reached(
    data: Data, vehicle: Record, now: Progress, leg: Arc, visit: Record, index: int
) -> Progress:
    """After a drive and the visit that ends it, on the way to stop `index`."""
    use, pace = data.charging.uses[index], vehicle.charge_time
    need = leg.distance * use.rate - now.level
    drawn = min(max(need, 0.0), now.more)
    arrival = now.clock + drawn * pace + leg.time
    visit = visit_by(data, visit, arrival)
    start = max(
        arrival, max(visit.wait_until, use.release) if visit.kind == RELOADING else visit.wait_until
    )
    late, level, more = excess(start, visit.hard_latest), max(-need, 0.0), now.more - drawn
    if more > 0.0:
        free = min(more, (start - arrival) / pace)
        level, more = level + free, min(more - free, max(0.0, visit.hard_latest - start) / pace)
    cost, spare, rate = now.cost + vehicle.cost_factor * leg.cost, now.spare, now.rate
    if data.soft:
        if visit.kind != RELOADING:
            cost += stop_charge(data, visit, max(arrival, visit.charged_from), start)
        cost += data.charging.rate * dissatisfaction_at(data, visit, start)
        cost += _SHARE_DELAYED * rate * max(0.0, drawn * pace - spare)
        spare = max(0.0, min(spare - drawn * pace, visit.due - start))
        rate += max(0.0, visit.late_rate)
    clock = start - late + visit.service
    if visit.kind == STATION and vehicle.is_partial and pace > 0.0:
        more, spare, rate = vehicle.battery - level, inf, 0.0
    elif visit.kind == STATION:
        clock, level = clock + (vehicle.battery - level) * pace, vehicle.battery
    cost += vehicle.time_cost * (clock - now.clock) + data.charging.per_distance * leg.distance
    lack = excess(need, drawn) / (vehicle.energy_rate * data.worths.overdistance)
    broken = _BROKEN * data.stake * (lack + late / data.worths.overtime)
    cost += broken + _BROKEN * data.stake * leg.breach
    return Progress(
        inf if broken > 0.0 and data.charging.is_strict else cost, clock, level, more, spare, rate
    )


@inline
def _beats(one: Progress, other: Progress, pace: float) -> bool:
    """The first can catch up with the other's charge in the time that it is ahead."""
    ahead = other.clock - one.clock
    is_cheaper = one.cost <= other.cost + NOISE and ahead >= -NOISE
    lacking = other.level - one.level - NOISE
    has_enough = one.level + one.more >= other.level + other.more - NOISE
    return is_cheaper and has_enough and (lacking <= 0.0 or lacking * pace <= ahead)


@kernel
def _keep(data: Data, pace: float, index: int, new: Progress, link: tuple[int, int, int]) -> None:
    """Among the labels at this stop, unless one is better, or it cannot end in time."""
    charging, use, first = data.charging, data.charging.uses[index], (index + 1) * WIDTH
    delay = pace * max(0.0, charging.uses[index + 1].remaining - new.level)
    is_late = new.clock > use.latest + TOLERANCE or new.clock + delay > use.last_call + TOLERANCE
    if new.cost == inf or (is_late and charging.is_strict):
        return
    labels, links, kept = charging.labels, charging.links, first
    for at in range(first, first + use.count):
        if _beats(labels[at], new, pace):
            return
    worst = first
    for at in range(first, first + use.count):
        if not _beats(new, labels[at], pace):
            labels[kept], links[kept] = labels[at], links[at]
            worst, kept = kept if labels[kept].cost > labels[worst].cost else worst, kept + 1
    use.count = kept - first
    if use.count < (WIDTH if charging.is_strict and not data.timing.is_sketch else _FEW_LABELS):
        use.count += 1
    elif new.cost < labels[worst].cost or new.level + new.more > _fullest(data, first, kept):
        kept = worst
    else:
        return
    labels[kept] = new
    links[kept].previous, links[kept].first, links[kept].last = link


@inline
def _fullest(data: Data, first: int, end: int) -> float:
    most = 0.0
    for label in data.charging.labels[first:end]:
        most = max(most, label.level + label.more)
    return most


@inline
def _next_hop(data: Data, station: int, last: int) -> int:
    return data.places + data.charging.hops[station - data.places, last - data.places]


@inline
def _extend(
    data: Data, vehicle: Record, here: Record, visit: Record, index: int, count: int
) -> None:
    """Each of so many labels, by each way to stop `index`."""
    charging, first, pace = data.charging, index * WIDTH, vehicle.charge_time
    direct, use, is_short = leg_between(data, vehicle, here, visit), charging.uses[index], False
    use.count = 0
    for at in range(first, first + count):
        is_short |= charging.labels[at].level < use.remaining
        _keep(
            data,
            pace,
            index,
            _reached(data, vehicle, charging.labels[at], direct, visit, index),
            (at, 0, 0),
        )
    if not is_short or visit.measured == 0.0:
        return
    row = detours_row(data, here, visit)
    for column in range(_SKETCHED_DETOURS if data.timing.is_sketch else charging.detours.shape[1]):
        detour = charging.detours[row, column]
        if detour.first == 0:
            break
        there = leg_between(data, vehicle, here, data.visits[detour.first])
        onward = leg_between(data, vehicle, data.visits[detour.last], visit)
        for at in range(first, first + count):
            now, station = charging.labels[at], int(detour.first)
            is_far = there.distance * use.rate > now.level + now.more + TOLERANCE
            if now.level >= use.remaining or (is_far and charging.is_strict):
                continue
            now = _reached(data, vehicle, now, there, data.visits[station], index)
            while station != detour.last:
                hop = _next_hop(data, station, detour.last)
                leg = leg_between(data, vehicle, data.visits[station], data.visits[hop])
                now, station = _reached(data, vehicle, now, leg, data.visits[hop], index), hop
            now = _reached(data, vehicle, now, onward, visit, index)
            _keep(data, pace, index, now, (at, int(detour.first), int(detour.last)))


@kernel
def _note_deadlines(data: Data, route: Route) -> None:
    """When the vehicle must leave each stop: for the windows, and for its end with no waits."""
    vehicle, uses = data.vehicles[route.vehicle_type], data.charging.uses
    visit, latest = data.visits[vehicle.end], inf
    last_call = visit.hard_latest + visit.service
    for index in range(route.count, -1, -1):
        use, before = uses[index], visit_at(data, route, index - 1) if index else visit
        use.latest, use.last_call, use.release = latest, last_call, -inf
        if visit.kind == RELOADING:
            use.release = trip_release(data, route, index + 1, -inf)
        time = leg_between(data, vehicle, before, visit).time
        latest = min(latest - visit.service, visit.hard_latest) - time
        visit, last_call = before, last_call - visit.service - time


@kernel
def _best_label(data: Data, route: Route) -> int:
    """At the route's end, or -1."""
    charging, vehicle = data.charging, data.vehicles[route.vehicle_type]
    here, count = data.visits[vehicle.start], 1
    clock = max(here.wait_until, trip_release(data, route, 0, -inf)) + here.service
    charging.labels[0] = Progress(0.0, clock, vehicle.first_charge, 0.0, inf, 0.0)
    for index in range(route.count + 1):
        visit = visit_at(data, route, index)
        _extend(data, vehicle, here, visit, index, count)
        here, count = visit, int(charging.uses[index].count)
        if count == 0:
            return -1
    best = (route.count + 1) * WIDTH
    for at in range(best + 1, best + count):
        best = at if charging.labels[at].cost < charging.labels[best].cost else best
    return best


@kernel
def add_stations(data: Data, route: Route) -> None:
    """From a route that has none, into `Charging.route`."""
    charging, whole, best = data.charging, data.charging.route, -1
    list_energies(data, route)
    if charging.uses[0].remaining > data.vehicles[route.vehicle_type].first_charge + TOLERANCE:
        _note_deadlines(data, route)
        for is_strict in (True, False):
            charging.is_strict = is_strict
            best = _best_label(data, route) if best < 0 else best
    for index in range(route.count, -1, -1):
        charging.uses[index].chosen = best
        best = charging.links[best].previous if best >= 0 else best
    whole.vehicle_type, whole.count = route.vehicle_type, 0
    for index in range(route.count + 1):
        chosen = charging.uses[index].chosen
        station = int(charging.links[chosen].first) if chosen >= 0 else 0
        while station and whole.count + route.count - index < data.most_stops:
            add_stop(whole, station)
            last = charging.links[chosen].last
            station = 0 if station == last else _next_hop(data, station, last)
        if index < route.count:
            add_stop(whole, route.stops[index])
