"""Each trip delivers first, and only then picks up."""

from collections.abc import Iterator

from metaroute.model.driving.timetable import Shift
from metaroute.model.problem import Problem
from metaroute.model.rules.batteries import BATTERY
from metaroute.model.rules.roads import drives_of
from metaroute.model.rules.rule import OF_KNOWN_LOADS, Rule, Violation
from metaroute.model.rules.shipments import SHIPMENTS


def breaks_backhaul_order(problem: Problem, origin: int, target: int) -> bool:
    if origin in problem.depots:
        return problem.is_backhaul(target)
    return (
        problem.is_backhaul(origin)
        and target in problem.customers
        and not problem.is_backhaul(target)
    )


def _out_of_turn(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    for origin, target, way in drives_of(problem, shift):
        if problem.travel.exists(origin, target) and breaks_backhaul_order(problem, origin, target):
            yield Violation("backhauls", 1, 1, f"{who} drives {way}, but must deliver first")


BACKHAULS = Rule(
    "model.backhauls",
    lambda problem: problem.rules.backhauls,
    OF_KNOWN_LOADS,
    violations=_out_of_turn,
    excludes=(SHIPMENTS, BATTERY),
    way_round="model.pickups combines with more",
)
