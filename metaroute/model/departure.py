"""When each trip leaves. Part of the reference that defines the model."""

from collections.abc import Callable, Iterator
from math import inf, isclose
from typing import NamedTuple

from metaroute.model.plan import Route
from metaroute.model.problem import Problem
from metaroute.model.speeds import SpeedProfile
from metaroute.model.timetable import Shift, drive, driving_time, excess
from metaroute.model.violations import timing_violations

Costed = Callable[[Shift], Shift]  # adds the terms and limits

_NOISE = 1e-9


class _Leg(NamedTuple):
    profile: SpeedProfile
    time: float
    departure: float
    arrival: float
    customer: int | None
    start: float  # of the service or loading that follows
    stay: float  # how long that takes
    deadline: float  # a hard one


def _legs(problem: Problem, shift: Shift, first_trip: int) -> list[_Leg]:
    vehicle, legs = shift.vehicle, list[_Leg]()

    def add(origin: int, target: int, *times: float, customer: int | None = None) -> None:
        departure, arrival, start, stay, deadline = times
        way = problem.travel.profile(origin, target), driving_time(problem, vehicle, origin, target)
        legs.append(_Leg(*way, departure, arrival, customer, start, stay, deadline))

    for number, trip in enumerate(shift.trips[first_trip:], first_trip + 1):
        here, clock = vehicle.depot, trip.departure
        for stop in trip.stops:
            service, deadline = stop.departure - stop.start, problem.terms[stop.place].hard_latest
            add(
                here,
                stop.place,
                clock,
                stop.arrival,
                stop.start,
                service,
                deadline,
                customer=stop.place,
            )
            here, clock = stop.place, stop.departure
        if number == len(shift.trips):
            add(here, trip.destination, clock, trip.end, trip.end, 0.0, problem.closing(vehicle))
        else:
            loading = shift.trips[number].departure - vehicle.loading_time
            closes = (
                problem.terms[vehicle.depot].hard_latest
                if vehicle.ends_at != vehicle.depot
                else inf
            )
            add(here, vehicle.depot, clock, trip.end, loading, vehicle.loading_time, closes)
    return legs


def _latest_departure(legs: list[_Leg], deadlines: list[float]) -> float:
    """That starts nothing past its deadline, or later than it is if it is past already."""
    clock = inf
    for leg, deadline in zip(legs[::-1], deadlines[::-1], strict=True):
        arrival = min(clock - leg.stay, max(deadline, leg.start))
        clock = leg.profile.departure(arrival, leg.time)
    return clock


def _departure_for(legs: list[_Leg], arrival: float) -> float:
    """To end the last of these legs then, with no waiting on the way."""
    clock = arrival + legs[-1].stay
    for leg in legs[::-1]:
        clock = leg.profile.departure(clock - leg.stay, leg.time)
    return clock


def earliest(problem: Problem, route: Route) -> Shift:
    """A vehicle leaves as soon as it can; with a limited shift, late enough to avoid waiting.

    It does not wait at the depot if that lowers satisfaction and the shift fits anyway.
    """
    prompt = drive(problem, route)
    if prompt.vehicle.max_shift == inf:
        return prompt
    legs = _legs(problem, prompt, 0)
    deadlines = [
        leg.deadline
        if leg.customer is None
        else min(leg.deadline, problem.places[leg.customer].latest)
        for leg in legs[:-1]
    ]
    delayed = drive(problem, route, [_latest_departure(legs, [*deadlines, prompt.end])])
    fits = not excess(prompt.length, prompt.vehicle.max_shift)
    return prompt if fits and delayed.satisfaction < prompt.satisfaction - _NOISE else delayed


def best(problem: Problem, route: Route, costed: Costed) -> Shift:
    """From the last trip to the first, each is held until the whole day is best."""
    holds = [-inf] * len(route.trips)
    for trip in reversed(range(len(route.trips))):
        prompt = chosen = costed(drive(problem, route, holds))
        last = prompt.trips[trip].departure, prompt.length
        for time in _turning_points(problem, _legs(problem, prompt, trip)):
            tried = [costed(drive(problem, route, [*holds[:trip], time, *holds[trip + 1 :]]))]
            if (
                just_fits := _crossing(last, (time, tried[0].length), prompt.vehicle.max_shift)
            ) < inf:
                held = [*holds[:trip], just_fits, *holds[trip + 1 :]]
                tried.insert(0, costed(drive(problem, route, held)))
            for shift in tried:
                chosen = shift if _is_better(problem, shift, chosen) else chosen
            last = time, tried[-1].length
        holds[trip] = -inf if chosen is prompt else chosen.trips[trip].departure
    if chosen.vehicle.max_shift == inf:
        return chosen
    usual = costed(earliest(problem, route))
    return usual if _is_better(problem, usual, chosen) else chosen


def _turning_points(problem: Problem, legs: list[_Leg]) -> list[float]:
    """Later departures between which every time of the day moves in a straight line."""
    last = _latest_departure(legs, [leg.deadline for leg in legs])
    times = [last] if last < inf else []
    for at, leg in enumerate(legs, 1):
        arrivals = (
            each for each in _critical_arrivals(problem, leg) if leg.arrival + _NOISE < each < inf
        )
        times += [_departure_for(legs[:at], each) for each in arrivals]
    return sorted({each for each in times if legs[0].departure + _NOISE < each <= last})


def _critical_arrivals(problem: Problem, leg: _Leg) -> Iterator[float]:
    """At which a cost, a rating or a speed changes its course."""
    yield leg.start
    for change in leg.profile.changes:
        yield from (change, leg.profile.arrival(change, leg.time))
    if leg.customer is not None:
        terms = problem.terms[leg.customer]
        yield from (*terms.window[:4], terms.hard_earliest)
        for kink in problem.rules.penalty_kinks:
            yield from (terms.window.earliest - kink, terms.window.latest + kink)


def _crossing(one: tuple[float, float], other: tuple[float, float], limit: float) -> float:
    """Between two departures with their shifts' lengths, where that is the limit; or infinity."""
    (early, first), (late, second) = one, other
    if not min(first, second) < limit < max(first, second):
        return inf
    return early + (late - early) * (limit - first) / (second - first)


def _is_better(problem: Problem, shift: Shift, rival: Shift) -> bool:
    for own, other in zip(_merits(problem, shift), _merits(problem, rival), strict=True):
        if not isclose(own, other, rel_tol=_NOISE, abs_tol=_NOISE):
            return own < other
    return False


def _merits(problem: Problem, shift: Shift) -> tuple[float, float, float, float]:
    """Violation, the costs that depend on time, dissatisfaction and length."""
    stops = [stop for trip in shift.trips for stop in trip.stops]
    cost = sum(stop.penalty + problem.rules.waiting_cost * stop.wait for stop in stops)
    cost += shift.vehicle.time_cost * shift.length + sum(shift.terms.values())
    violation = sum(each.weight for each in timing_violations(problem, shift, ""))
    return violation, cost, len(stops) - shift.satisfaction, shift.length
