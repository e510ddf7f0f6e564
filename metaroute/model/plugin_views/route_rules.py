"""Costs and limits of one's own: functions of one vehicle's itinerary."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isfinite
from statistics import median

from metaroute.model.driving.timetable import Shift
from metaroute.model.errors import PluginError
from metaroute.model.plugin_views import probes
from metaroute.model.plugin_views.itinerary import Itinerary, itinerary
from metaroute.model.problem import Problem

_NOISE = 1e-9  # relative


@dataclass(frozen=True, eq=False)
class RouteFunction:
    name: str
    function: Callable[[Itinerary], float]
    is_limit: bool
    weight: float = 1.0
    dissatisfaction_price: float | None = None  # if that is all it charges for

    def __call__(self, problem: Problem, route: Itinerary) -> float:
        try:
            return self.weight * self.function(route)
        except PluginError as error:
            stops = [route.vehicle.depot, *(leg.place for leg in route.legs)]
            ids = " > ".join(problem.places[stop].id for stop in stops)
            raise PluginError(f"{error}\n  on the route {ids:.300}") from error.__cause__

    def worth(self, problem: Problem) -> float:
        """What moving one customer typically changes it by; 0 if nothing does."""
        return self._typical_change(problem, probes.moves(problem)) or (
            self._typical_change(problem, probes.growth(problem)) if self.is_limit else 0.0
        )

    def _typical_change(self, problem: Problem, samples: Iterable[probes.Probe]) -> float:
        changes = []
        for probe in samples:
            with suppress(PluginError):  # only a route that is really costed may fail a plan
                before, after = (
                    [self(problem, itinerary(problem, shift)) for shift in shifts]
                    for shifts in probe
                )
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
