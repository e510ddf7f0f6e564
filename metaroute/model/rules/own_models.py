"""The compiled plugins that see the whole plan, and those that set the times."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from metaroute.model.driving.timetable import Shift
from metaroute.model.problem import Problem, RouteRule
from metaroute.model.rules.batteries import BATTERY
from metaroute.model.rules.breaks import BREAK
from metaroute.model.rules.plugins import limit_violations
from metaroute.model.rules.rule import Rule, Trait, Violation
from metaroute.model.rules.waiting import DEPARTURE


def _timetable_violations(problem: Problem, shift: Shift, who: str) -> Iterator[Violation]:
    timetable, retiming = problem.rules.timetable, shift.retiming
    if not (timetable and retiming):
        return
    overs = {timetable.name: retiming.impossible}
    yield from limit_violations(problem, overs, "the plan" if timetable.sees_plan else who)
    if over := retiming.backwards:
        message = f"{timetable.name} runs backwards by {over:.4g} for {who}"
        yield Violation("backwards", over, over / problem.scales.time, message)


def _of_plugins(
    kind: str, plugins: Callable[[Problem], Sequence[RouteRule]], traits: Trait, **more: Any
) -> Rule:
    def names(problem: Problem) -> list[str]:
        return [f"the {kind} '{x.name.removeprefix('timetable ')}'" for x in plugins(problem)]

    return Rule(f"a {kind}", plugins, traits, names=names, is_announced=False, **more)


def _timetable(kind: str, sees_plan: bool, traits: Trait) -> Rule:
    def own(problem: Problem) -> list[RouteRule]:
        timetable = problem.rules.timetable
        return [timetable] if timetable and timetable.sees_plan == sees_plan else []

    # These would choose times that the timetable then overrules.
    overruled = DEPARTURE, BREAK, BATTERY
    return _of_plugins(
        kind, own, traits, timing_violations=_timetable_violations, excludes=overruled
    )


PLAN_COSTS = _of_plugins("plan_cost", lambda problem: problem.rules.plan_costs, Trait.SIMULATED)
PLAN_LIMITS = _of_plugins("plan_limit", lambda problem: problem.rules.plan_limits, Trait.SIMULATED)
TIMETABLE = _timetable("timetable", False, Trait.ONE_ROUTE | Trait.SIMULATED)
PLAN_TIMETABLE = _timetable("plan_timetable", True, Trait.SIMULATED)
