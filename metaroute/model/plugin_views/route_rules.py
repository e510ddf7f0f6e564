"""Costs, limits and timetables of one's own: functions of one vehicle's day, or of all days."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isfinite
from numbers import Integral, Real
from statistics import median
from typing import Any

import numpy as np

from metaroute.model.driving.timetable import Shift
from metaroute.model.errors import PluginError
from metaroute.model.plugin_views import probes
from metaroute.model.plugin_views.itinerary import Itinerary, PlanView, itinerary
from metaroute.model.plugin_views.retiming import SETTABLE
from metaroute.model.problem import Problem

_NOISE = 1e-9  # relative
LARGEST_TIME = 1e100  # that a timetable may set


@dataclass(frozen=True, eq=False)
class RouteFunction:
    name: str
    function: Callable[[Any], float]
    is_limit: bool
    weight: float = 1.0
    dissatisfaction_price: float | None = None  # if that is all it charges for
    sees_plan: bool = False

    def __call__(self, problem: Problem, seen: Any) -> float:
        """`seen` is an Itinerary, or a PlanView. A plan without routes costs and breaks nothing."""
        routes = seen.routes if self.sees_plan else [seen]
        try:
            return self._answer(problem, seen, routes) if routes else 0.0
        except PluginError as error:
            stops = ([each.depot, *(leg.place for leg in each.legs)] for each in routes)
            ids = "; ".join(" > ".join(problem.places[x].id for x in each) for each in stops)
            what = "routes" if len(routes) > 1 else "route"
            raise PluginError(f"{error}\n  on the {what} {ids:.300}") from error.__cause__

    def _answer(self, problem: Problem, seen: Any, routes: Sequence[Itinerary]) -> float:
        return self.weight * self.function(seen)

    def as_seen(self, problem: Problem, routes: Sequence[Itinerary]) -> Any:
        """What one call gets, of the routes in one of its `calls`."""
        return PlanView(list(routes), problem) if self.sees_plan else routes[0]

    def calls(self, problem: Problem, shifts: Sequence[Shift]) -> list[Sequence[Itinerary]]:
        """For each call that costing these shifts takes, the routes that it is about."""
        routes = [self._route(problem, each) for each in shifts]
        return [routes] if self.sees_plan else [[each] for each in routes]

    def _route(self, problem: Problem, shift: Shift) -> Itinerary:
        return itinerary(problem, shift)

    def values(self, problem: Problem, shifts: Sequence[Shift]) -> list[float]:
        return [self(problem, self.as_seen(problem, each)) for each in self.calls(problem, shifts)]

    def moves(self, problem: Problem) -> Iterator[probes.Probe]:
        return probes.moves_in_plans(problem) if self.sees_plan else probes.moves(problem)

    def worth(self, problem: Problem) -> float:
        """What moving one customer typically changes it by; 0 if nothing does."""
        return self._typical_change(problem, self.moves(problem)) or (
            self._typical_change(problem, probes.growth(problem)) if self.is_limit else 0.0
        )

    def _typical_change(self, problem: Problem, samples: Iterable[probes.Probe]) -> float:
        changes = []
        for probe in samples:
            with suppress(PluginError):  # only a route that is really costed may fail a plan
                before, after = (self.values(problem, shifts) for shifts in probe)
                # Costs add up over the vehicles, while a limit binds each alone.
                pairs = (
                    zip(before, after, strict=True)
                    if self.is_limit
                    else [(sum(before), sum(after))]
                )
                changes += [
                    abs(new - old)
                    for old, new in pairs
                    if isfinite(new - old) and abs(new - old) > _NOISE * abs(old)
                ]
        return median(changes) if changes else 0.0


@dataclass(frozen=True, eq=False)
class OwnTimetable(RouteFunction):
    """It is called with legs that are open to change. Its value is how far they are impossible."""

    error: Callable[[str], PluginError] = PluginError

    def _answer(self, problem: Problem, seen: Any, routes: Sequence[Itinerary]) -> float:
        value = self.function(seen)
        for leg in (leg for each in routes for leg in each.legs):
            for name in SETTABLE:
                number = getattr(leg, name)
                if (
                    not isinstance(number, float | Real | np.bool_)
                    or not abs(float(number)) < LARGEST_TIME
                ):
                    raise self.error(f"set leg.{name} to {number!r:.40}; expected a finite number")
            if not isinstance(leg.origin, Integral) or not 0 <= leg.origin < len(problem.places):
                raise self.error(f"set leg.origin to {leg.origin}, which is no index of a place")
        return value

    def _route(self, problem: Problem, shift: Shift) -> Itinerary:
        return shift.retiming.given if shift.retiming else itinerary(problem, shift)

    def values(self, problem: Problem, shifts: Sequence[Shift]) -> list[float]:
        return [each.retiming.impossible for each in shifts if each.retiming]

    def worth(self, problem: Problem) -> float:
        """Most never return a number, so longer routes are not tried."""
        return self._typical_change(problem, self.moves(problem))


def with_terms(problem: Problem, shift: Shift) -> Shift:
    """With what each cost and limit makes of it."""
    rules = problem.rules
    if not rules.costs and not rules.limits:
        return shift
    seen = itinerary(problem, shift)
    return replace(
        shift,
        terms={cost.name: cost(problem, seen) for cost in rules.costs},
        limits={limit.name: limit(problem, seen) for limit in rules.limits},
    )
