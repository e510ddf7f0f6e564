"""Whole-plan objectives and constraints, which run in Python on the reference's timetables."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from metaroute.model.costing import Costing
from metaroute.model.driving.timetable import Shift
from metaroute.model.plan import Plan, Route
from metaroute.model.problem import Problem
from metaroute.model.schedule import costed_shift

_STOPS_REMEMBERED = 30_000


@dataclass(frozen=True, eq=False)
class _CostingOfKnownRoutes(Costing):
    _shift_of: Callable[[Route], Shift]

    @cached_property
    def shifts(self) -> list[Shift]:
        return list(map(self._shift_of, self.plan.routes))


class RouteMemory:
    """Costings that work out only the routes not seen lately."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._recent: dict[Route, Shift] = {}
        self._older: dict[Route, Shift] = {}
        self._room = 0

    def costing(self, plan: Plan) -> Costing:
        if self._problem.rules.shares_floor or self._problem.rules.retimes_plan:
            return Costing(self._problem, plan)
        return _CostingOfKnownRoutes(self._problem, plan, self._shift)

    def _shift(self, route: Route) -> Shift:
        if shift := self._recent.get(route):
            return shift
        if self._room <= 0:
            self._older, self._recent = self._recent, {}
            self._room = _STOPS_REMEMBERED + 2 * len(self._problem.customers)
        self._room -= sum(map(len, route.trips))
        shift = self._recent[route] = self._older.get(route) or costed_shift(self._problem, route)
        return shift
