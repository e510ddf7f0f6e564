"""Customers who need a vehicle with certain skills."""

from collections.abc import Iterator

from metaroute.model.driving.timetable import Shift
from metaroute.model.problem import Problem
from metaroute.model.rules.rule import OF_A_ROUTE, Rule, Violation, as_before


def _lacking_skills(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    for stop in (each for trip in shift.trips for each in trip.stops):
        needed = problem.places[stop.place].skills
        if lacking := [each for each in needed if each not in shift.vehicle.skills]:
            message = f"customer {stop.customer} needs {', '.join(lacking)}, which {who} lacks"
            yield Violation("skills", 1, 1, message)


SKILLS = Rule(
    "fleet.skills",
    lambda problem: problem.has_skills,
    OF_A_ROUTE,
    as_before,
    violations=_lacking_skills,
)
