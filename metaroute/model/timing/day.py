"""One vehicle's day as a row of stages, each of which starts with a choice of when to leave.

A *stage* is a trip; or where vehicles may pause, the way to one customer and any drive back from
there. A stage's *turning points* are the departures at which a penalty, rating, wait or speed in
it changes its course. Between two of them, all its times move in a straight line.
"""

from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import NamedTuple

from metaroute.model.plan import Route
from metaroute.model.problem import Problem
from metaroute.model.timetable import Shift, drive, excess, service_at
from metaroute.model.timing.legs import TimedLeg, departure_for, latest_departures, timed_legs
from metaroute.model.violations import timing_violations

Costed = Callable[[Shift], Shift]  # adds the terms and limits

NOISE = 1e-9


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
            start = arrival = leg.profile.arrival(clock, leg.time)
            if leg.customer is not None:
                start, _, _, penalty, satisfaction = service_at(problem, leg.customer, arrival)
                cost += penalty + rules.waiting_cost * (start - arrival)
                dissatisfaction += problem.weight(leg.customer) * (1 - satisfaction)
                outside += excess(problem.terms[leg.customer].hard_earliest, start)
            outside += excess(start, leg.deadline)
            clock = max(start, leg.start) + leg.stay
        cost += rules.dissatisfaction_price * dissatisfaction
        return clock, outside / problem.scales.time, cost, dissatisfaction


def _critical_arrivals(problem: Problem, leg: TimedLeg) -> Iterator[float]:
    if leg.start > leg.arrival:
        yield leg.start
    for change in leg.profile.changes:
        yield from (change, leg.profile.arrival(change, leg.time))
    if leg.customer is not None:
        terms = problem.terms[leg.customer]
        yield from (*terms.window[:4], terms.hard_earliest)
        for kink in problem.rules.penalty_kinks:
            yield from (terms.window.earliest - kink, terms.window.latest + kink)


class Day:
    """No stage may leave so late that a stop misses a hard limit, or misses it by more."""

    def __init__(self, problem: Problem, route: Route, costed: Costed) -> None:
        self.problem, self.route, self._costed = problem, route, costed
        self.vehicle = problem.fleet[route.vehicle_type]
        legs = timed_legs(problem, drive(problem, route))
        latest = latest_departures(legs, [leg.deadline for leg in legs])
        outward = [at for at, leg in enumerate(legs) if leg.customer is not None]
        from_depots = {at for at in outward if legs[at - 1].customer is None}
        firsts = outward if problem.rules.pauses else sorted(from_depots)
        self.stages = [
            Stage(problem, legs[first:end], first not in from_depots, latest[first])
            for first, end in zip(firsts, [*firsts[1:], len(legs)], strict=True)
        ]
        self._customers = list(map(outward.index, firsts))  # whom each stage serves first

    def held(self, holds: Sequence[float]) -> Timetable:
        """With no stage leaving before its hold."""
        by_customer = [-inf] * len(self.route.customers)
        for at, hold in zip(self._customers, holds, strict=False):
            by_customer[at] = hold
        return self.judged(drive(self.problem, self.route, by_customer))

    def judged(self, shift: Shift) -> Timetable:
        problem, shift = self.problem, self._costed(shift)
        stops = [stop for trip in shift.trips for stop in trip.stops]
        cost = sum(
            stop.penalty + problem.rules.waiting_cost * (stop.wait + stop.pause) for stop in stops
        )
        cost += shift.vehicle.time_cost * shift.length + sum(shift.terms.values())
        violation = sum(each.weight for each in timing_violations(problem, shift, ""))
        leaves = [time for trip in shift.trips for time in trip.departures]
        merits = Merits(violation, cost, shift.dissatisfaction, shift.length)
        return Timetable(tuple(leaves[at] for at in self._customers), merits, shift)
