"""Whether vehicles should leave later."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import count
from time import perf_counter

from metaroute.model.costing import Costing
from metaroute.model.driving.timetable import Shift
from metaroute.model.errors import PluginError
from metaroute.model.instance import Window
from metaroute.model.plan import Plan
from metaroute.model.problem import Problem
from metaroute.model.schedule import costed_shift

_WORTH_SAYING = 0.01  # of the objective
_MOST_SERVICES = 30_000  # worked out in the trial; a count, so that the note is repeatable
_MOST_SECONDS = 1.5  # in case a plugin is slow
_SIGNS_OF_HASTE = {"satisfaction", "window", "shift"}


class _Spent(Exception):
    pass


def on_departures(costing: Costing) -> list[str]:
    """Given only after the plan, or as much of it as is quick, has proved better that way."""
    problem, least = costing.problem, _WORTH_SAYING * abs(costing.objective)
    avoidable = sum(stop.penalty for stop in costing.stops if stop.early)
    avoidable += costing.waiting_cost + costing.time_cost + sum(map(abs, costing.terms.values()))
    may_be_mended = any(each.kind in _SIGNS_OF_HASTE for each in costing.violations)
    is_given = problem.rules.best_departure or costing.holds is not None or problem.uncertainty
    is_of_plan = problem.rules.timetable or problem.rules.plan_plugins  # the trial is by routes
    if is_given or is_of_plan or (avoidable <= least and not may_be_mended):
        return []
    try:
        now, then = _before_and_after(costing)
        saving, is_worse = now.objective - then.objective, then.violation > now.violation + 1e-9
    except (PluginError, _Spent):  # the first, on a timetable that nobody asked for
        return []
    if now.plan == costing.plan and then.feasible and not now.feasible:
        gain = "make this plan feasible"
    elif saving > least and not is_worse:
        gain = f"save at least {saving:,.2f} ({saving / (abs(costing.objective) or 1):.0%})"
    else:
        return []
    note = f"vehicles leave as soon as they can; leaving later would {gain}"
    changed = [(a, b) for a, b in zip(now.shifts, then.shifts, strict=True) if a != b]
    if any(dodged := [max(0, len(a.breaks) - len(b.breaks)) for a, b in changed]):
        return [
            f"{note}, but {'' if all(dodged) else 'in part '}by starting too late for {sum(dodged)}"
            " break(s), which are then left out; if a driver may do without those, set"
            " model.departure: best"
        ]
    return [f"{note}: set model.departure: best"]


def _before_and_after(costing: Costing) -> tuple[Costing, Costing]:
    """Of as many of its routes as the trial's budget allows, the shortest first."""
    problem, rules = costing.problem, costing.problem.rules
    better = replace(rules, best_departure=True, satisfaction=_metered(rules.satisfaction))
    trial = replace(problem, rules=better)
    if rules.min_satisfaction or rules.constraints:  # a part of the plan cannot show those met
        return costing, Costing(trial, costing.plan)
    routes, timed = costing.plan.routes, dict[int, Shift]()
    with suppress(_Spent):
        for at in sorted(range(len(routes)), key=lambda at: len(routes[at].customers)):
            timed[at] = costed_shift(trial, routes[at])
    if not timed:
        raise _Spent
    chosen = sorted(timed)
    plan = Plan(tuple(routes[at] for at in chosen))
    return (
        _with_shifts(problem, plan, [costing.shifts[at] for at in chosen]),
        _with_shifts(problem, plan, [timed[at] for at in chosen]),
    )


def _with_shifts(problem: Problem, plan: Plan, shifts: list[Shift]) -> Costing:
    costing = Costing(problem, plan)
    vars(costing)["shifts"] = shifts
    return costing


def _metered(satisfaction: Callable[[float, Window], float]) -> Callable[[float, Window], float]:
    """Whatever chooses times rates each service that it tries, so this sees all of the work."""
    services, deadline = count(), perf_counter() + _MOST_SECONDS

    def rating(start: float, window: Window) -> float:
        if next(services) > _MOST_SERVICES or perf_counter() > deadline:
            raise _Spent
        return satisfaction(start, window)

    return rating
