"""One vehicle's day as a row of stages, each of which starts with a choice of when to leave.

A *stage* is a trip; or where vehicles may pause, the way to one customer and any drive back from
there. A stage's *turning points* are the departures at which a penalty, rating, wait or speed in
it changes its course. Between two of them, all its times move in a straight line.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from math import inf
from typing import NamedTuple

from metaroute.model.driving.service import excess, service_at
from metaroute.model.driving.timetable import Rests, Shift, drive
from metaroute.model.plan import Route
from metaroute.model.plugin_views.watching import plugins_ignore_times
from metaroute.model.problem import Problem
from metaroute.model.timing.legs import TimedLeg, departure_for, latest_departures, timed_legs
from metaroute.model.violations import timing_violations

Costed = Callable[[Shift], Shift]  # adds the terms and limits

NOISE = 1e-9
_MOST_STOPS_KEPT = 20_000  # in the timetables that one day remembers


class Merits(NamedTuple):
    """What a choice of times can change."""

    violation: float
    cost: float
    dissatisfaction: float
    length: float


class Timetable(NamedTuple):
    departures: tuple[float, ...]  # by stage
    merits: Merits
    shift: Shift


def is_better(own: Sequence[float], other: Sequence[float], rate: float) -> bool:
    """Of two merits, field by field. Dissatisfaction costs `rate`, which may be infinite."""
    if rate == inf:
        pairs = (own[0], other[0]), (own[2], other[2]), (own[1], other[1]), (own[3], other[3])
    else:
        weighed = own[1] + rate * own[2], other[1] + rate * other[2]
        pairs = (own[0], other[0]), weighed, (own[2], other[2]), (own[3], other[3])
    for a, b in pairs:
        if abs(a - b) > NOISE * max(1.0, abs(a)):
            return a < b
    return False


class Stage:
    def __init__(
        self, problem: Problem, legs: list[TimedLeg], is_pause: bool, latest: float
    ) -> None:
        self._problem, self.legs, self.is_pause = problem, legs, is_pause
        self.earliest, self.latest = legs[0].departure, max(latest, legs[0].departure)
        self.turning_points = [
            time
            for at, leg in enumerate(legs, 1)
            for arrival in _critical_arrivals(problem, leg)
            if leg.arrival - NOISE < arrival < inf
            and (time := departure_for(legs[:at], arrival + leg.stay)) > self.earliest - NOISE
        ]
        self._outcomes: dict[float, tuple[float, float, float, float]] = {}

    def outcome(self, departure: float) -> tuple[float, float, float, float]:
        """When the vehicle can go on; and the violation, cost and dissatisfaction until then."""
        if departure not in self._outcomes:
            self._outcomes[departure] = self._driven(departure)
        return self._outcomes[departure]

    def _driven(self, clock: float) -> tuple[float, float, float, float]:
        problem, rules = self._problem, self._problem.rules
        outside = cost = dissatisfaction = 0.0
        for leg in self.legs:
            arrival, start, rested, starts = leg.way.passage(clock)
            if starts:
                outside += sum(map(excess, starts, (each.latest for each in leg.way.breaks)))
            if leg.place is None:
                outside += excess(start, leg.deadline)
            else:
                start, _, _, penalty, rating, missed, _ = service_at(
                    problem, leg.place, arrival, start
                )
                cost += penalty + rules.waiting_cost * (start - arrival - rested)
                dissatisfaction += problem.weight(leg.place) * (1 - rating)
                outside += missed
            clock = max(start, leg.start) + leg.stay
        cost += rules.dissatisfaction_price * dissatisfaction
        return clock, outside / problem.scales.time, cost, dissatisfaction


def _critical_arrivals(problem: Problem, leg: TimedLeg) -> Iterator[float]:
    if leg.start > leg.arrival:
        yield leg.start
    profile, time, breaks = leg.way
    for change in profile.changes:
        yield from (change, profile.arrival(change, time))
    for each in breaks:
        yield from (each.earliest + each.length, leg.way.passage(each.earliest).ready)
    if leg.place is not None:
        for terms in problem.windows[leg.place] or [problem.terms[leg.place]]:
            yield from (*terms.window[:4], terms.hard_earliest)
            for kink in problem.rules.penalty_kinks:
                yield from (terms.window.earliest - kink, terms.window.latest + kink)


class Day:
    """No stage may leave so late that a stop misses a hard limit, or misses it by more."""

    def __init__(self, problem: Problem, route: Route, costed: Costed, rests: Rests = ()) -> None:
        self.problem, self.route, self._costed, self.rests = problem, route, costed, rests
        self.vehicle = problem.fleet[route.vehicle_type]
        self._at_once, self._held = drive(problem, route, (), rests), dict[object, Timetable]()
        legs = timed_legs(problem, self._at_once)
        latest = latest_departures(legs, [leg.deadline for leg in legs])
        outward = [at for at, leg in enumerate(legs) if leg.place is not None]
        from_depots = {at for at in outward if legs[at - 1].place is None}
        firsts = outward if problem.rules.pauses else sorted(from_depots)
        self.stages = [
            Stage(problem, legs[first:end], first not in from_depots, latest[first])
            for first, end in zip(firsts, [*firsts[1:], len(legs)], strict=True)
        ]
        self._first_stops = list(map(outward.index, firsts))  # of each stage

    @cached_property
    def plugins_ignore_times(self) -> bool:
        return plugins_ignore_times(self.problem, self._at_once)

    def held(self, holds: Sequence[float]) -> Timetable:
        """With no stage leaving before its hold. Each price of dissatisfaction asks again."""
        if (key := tuple(holds)) not in self._held:
            by_stop = [-inf] * sum(map(len, self.route.paths))
            for at, hold in zip(self._first_stops, holds, strict=False):
                by_stop[at] = hold
            if len(self._held) * len(by_stop) > _MOST_STOPS_KEPT:
                self._held.clear()
            self._held[key] = self.judged(drive(self.problem, self.route, by_stop, self.rests))
        return self._held[key]

    def judged(self, shift: Shift) -> Timetable:
        shift = self._costed(shift)
        leaves = [time for trip in shift.trips for time in trip.departures]
        departures = tuple(leaves[at] for at in self._first_stops)
        return Timetable(departures, merits_of(self.problem, shift), shift)


def merits_of(problem: Problem, shift: Shift) -> Merits:
    """It must have its terms and limits."""
    stops, rate = [x for trip in shift.trips for x in trip.visits], problem.rules.waiting_cost
    cost = sum(stop.penalty + rate * (stop.wait + stop.pause) for stop in stops)
    cost += shift.vehicle.time_cost * shift.length + sum(shift.terms.values())
    violation = sum(each.weight for each in timing_violations(problem, shift, ""))
    return Merits(violation, cost, shift.dissatisfaction, shift.length)
