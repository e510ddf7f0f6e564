"""Which drives there are, how quick they are, and which of them count."""

from collections.abc import Iterator
from itertools import pairwise

from metaroute.model.driving.timetable import Shift
from metaroute.model.problem import ANYWHERE, Problem
from metaroute.model.rules.rule import OF_A_ROUTE, OF_KNOWN_LOADS, Rule, Violation, as_before
from metaroute.model.speeds import STEADY


def drives_of(problem: Problem, shift: Shift) -> Iterator[tuple[int, int, str]]:
    """Each with its two places, also in words."""
    for trip in shift.trips:
        path = [trip.origin, *(stop.place for stop in trip.visits), trip.destination]
        for origin, target in pairwise(each for each in path if each != ANYWHERE):
            yield origin, target, f"from {problem.places[origin].id} to {problem.places[target].id}"


def _missing_arcs(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    for origin, target, way in drives_of(problem, shift):
        if not problem.travel.exists(origin, target):
            yield Violation("arc", 1, 1, f"{who} drives {way}, where there is no arc")


MISSING_ARCS = Rule(
    "missing arcs",
    lambda problem: problem.travel.missing is not None,
    OF_A_ROUTE,
    as_before,
    violations=_missing_arcs,
    is_announced=False,
)
SPEED_PROFILE = Rule(
    "travel.speed_profile",
    lambda problem: problem.travel.profiles != (STEADY,),
    OF_KNOWN_LOADS,
    as_before,
)
FREE_RETURNS = Rule(
    "model.objective: loaded_distance",
    lambda problem: not problem.rules.charges_returns,
    OF_A_ROUTE,
    as_before,
    is_announced=False,
)
UNTIMED_RETURNS = Rule(
    "model.time_returns: false",
    lambda problem: not problem.rules.time_returns,
    OF_A_ROUTE,
    as_before,
    is_announced=False,
)
