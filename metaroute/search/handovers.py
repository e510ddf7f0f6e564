"""Giving a part of a route to an idle vehicle: a *handover*.

It needs no search and no further kernels, so it serves after any algorithm and any budget.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from math import inf
from typing import NamedTuple

from metaroute.engine.scorer import Scorer
from metaroute.model.driving.service import excess
from metaroute.model.plan import Plan, Route
from metaroute.model.rules.depots import shipped_by_depot

_NOISE = 1e-9
_MOST_PLACES = 60  # in a route, at which a handover is tried
_MOST_TYPES = 60  # of idle vehicles, the nearest first


class Change(NamedTuple):
    violation: float
    cost: float
    dissatisfaction: float


# The lower, the better; None for a change that is not wanted.
Ranking = Callable[[Change], tuple[float, ...] | None]


def by_violation(change: Change) -> tuple[float, ...] | None:
    return (round(change.violation, 9), change.cost) if change.violation < -_NOISE else None


def by_cost(change: Change) -> tuple[float, ...] | None:
    return (change.cost,) if change.cost < -_NOISE and change.violation <= _NOISE else None


def by_satisfaction(change: Change) -> tuple[float, ...] | None:
    is_wanted = change.dissatisfaction < -_NOISE and change.violation <= _NOISE
    return (change.dissatisfaction,) if is_wanted else None


class Handovers:
    """Of one plan. They end once `most_stops` have been costed, so that a note stays quick."""

    def __init__(self, scorer: Scorer, plan: Plan, most_stops: float = inf) -> None:
        self._scorer, self._problem, self._stops_left = scorer, scorer.problem, most_stops
        self._routes = list(plan.routes)
        self._vehicles = {each.group: each.count for each in self._problem.fleet}
        self._used, self._shipped = self._groups(plan.routes), self._loads(plan.routes)

    def mended(self) -> Plan:
        """With as few broken limits as handovers can reach."""
        return self._improved(by_violation, self._breaks_a_limit)

    def improved(self, ranking: Ranking) -> Plan:
        return self._improved(ranking, lambda _: True)

    def _improved(self, ranking: Ranking, is_worth_trying: Callable[[Route], bool]) -> Plan:
        """Each round gives every route one turn, so that none takes all the idle vehicles."""
        changed = list(range(len(self._routes)))
        while changed:
            turns, changed = changed, []
            for at in turns:
                if self._stops_left <= 0 or not self._idle_types():
                    break
                route = self._routes[at]
                if is_worth_trying(route) and (parts := self._best_parts(route, ranking)):
                    changed += self._replace(at, parts)
        return Plan(tuple(self._routes))

    def _replace(self, at: int, parts: Sequence[Route]) -> list[int]:
        """Returns where the parts now are."""
        old, first_new = [self._routes[at]], len(self._routes)
        self._used = self._used + self._groups(parts) - self._groups(old)
        self._shipped.update(self._loads(parts))
        self._shipped.subtract(self._loads(old))
        self._routes[at] = parts[0]
        self._routes += parts[1:]
        return [at, *range(first_new, len(self._routes))]

    def _groups(self, routes: Sequence[Route]) -> Counter[int]:
        return Counter(self._problem.fleet[each.vehicle_type].group for each in routes)

    def _loads(self, routes: Sequence[Route]) -> Counter[int]:
        problem = self._problem
        return Counter(shipped_by_depot(problem, routes) if problem.rules.chooses_depots else {})

    def _idle_types(self) -> list[int]:
        fleet = self._problem.fleet
        return [at for at, each in enumerate(fleet) if self._used[each.group] < each.count]

    def _breaks_a_limit(self, route: Route) -> bool:
        is_broken = self._added([route]).violation > _NOISE
        return is_broken or self._shared_change(route, ()).violation < 0

    def _added(self, routes: Sequence[Route]) -> Change:
        """By these routes to a plan. The floor is the whole plan's, so missing it is left out."""
        self._stops_left -= sum(len(trip) for each in routes for trip in each.trips)
        costs, violations, satisfactions = self._scorer.route_scores(routes).T.tolist()
        data = self._scorer.data
        dissatisfactions = [(1 - each) * data.customers for each in satisfactions]
        missed = sum(excess(each, data.allowed_dissatisfaction) for each in dissatisfactions)
        return Change(sum(violations) - missed, sum(costs), sum(dissatisfactions))

    def _best_parts(self, route: Route, ranking: Ranking) -> tuple[Route, ...] | None:
        before, ranked = self._added([route]), []
        for parts in self._partings(route):
            if self._stops_left <= 0:
                break
            amounts = zip(
                self._added(parts), before, self._shared_change(route, parts), strict=True
            )
            change = Change._make(new - old + shared for new, old, shared in amounts)
            if (rank := ranking(change)) is not None:
                ranked.append((rank, parts))
        return min(ranked, key=lambda each: each[0])[1] if ranked else None

    def _partings(self, route: Route) -> Iterator[tuple[Route, ...]]:
        """The idle vehicle takes all from some customer on, or that customer alone."""
        problem, customers = self._problem, route.customers
        bare, middle = Route(*route[:3]), customers[len(customers) // 2]
        nearest = sorted(
            self._idle_types(), key=lambda at: problem.travel.cost(problem.fleet[at].depot, middle)
        )
        places = range(0, len(customers), len(customers) // (_MOST_PLACES + 1) + 1)
        tails = (customers[at:] for at in sorted(places, key=lambda x: abs(2 * x - len(customers))))
        singles = (customers[at : at + 1] for at in places[: len(customers) - 1])
        for some in (*tails, *singles):
            given = {*some, *(problem.partners.get(each, each) for each in some)}
            kept, trips = bare.without(given), bare.without(set(customers) - given).trips
            stays = [self._scorer.with_stations(kept)] if kept.trips else []
            for vehicle_type in nearest[:_MOST_TYPES]:
                taken = problem.spelt_out(Route(vehicle_type, trips))
                yield *stays, self._scorer.with_stations(taken)

    def _shared_change(self, route: Route, parts: Sequence[Route]) -> Change:
        """In what belongs to no one route: the size of the fleet, and the depots."""
        problem, violation, cost = self._problem, 0.0, 0.0
        more_used, more_shipped = self._groups(parts), self._loads(parts)
        more_used.subtract(self._groups([route]))
        more_shipped.subtract(self._loads([route]))
        for group, more in more_used.items():
            spare = self._vehicles[group] - self._used[group]
            violation += max(0, more - spare) - max(0, -spare)
        for depot, more in more_shipped.items():
            place, before = problem.places[depot], self._shipped[depot]
            over = excess(before + more, place.depot_capacity)
            violation += (over - excess(before, place.depot_capacity)) / problem.scales.load
            if before <= _NOISE < before + more:
                cost += place.opening_cost
        return Change(violation, cost, 0.0)
