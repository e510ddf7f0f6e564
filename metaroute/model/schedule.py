"""The timetables of a route and of a plan, with their terms and limits."""

from collections.abc import Sequence
from functools import partial

from metaroute.model import departure
from metaroute.model.plan import Route
from metaroute.model.problem import Problem
from metaroute.model.route_rules import with_terms
from metaroute.model.timetable import Shift
from metaroute.model.timing.best import best_timetable, unbounded
from metaroute.model.timing.day import Day, Timetable
from metaroute.model.timing.floor import meeting_floor


def _cheapest(day: Day) -> Timetable:
    return best_timetable(day, 0.0, unbounded(day)) or day.held(())


def _day(problem: Problem, route: Route) -> Day:
    return Day(problem, route, partial(with_terms, problem))


def costed_shift(problem: Problem, route: Route) -> Shift:
    """For the vehicle alone, whatever the floor."""
    if problem.rules.best_departure:
        return _cheapest(_day(problem, route)).shift
    return with_terms(problem, departure.earliest(problem, route))


def costed_shifts(problem: Problem, routes: Sequence[Route], allowed: float) -> list[Shift]:
    """Vehicles that choose their times keep their dissatisfaction to what is `allowed`."""
    if not problem.rules.shares_floor:
        return [costed_shift(problem, route) for route in routes]
    days = [_day(problem, route) for route in routes]
    return [each.shift for each in meeting_floor(days, list(map(_cheapest, days)), allowed)]
