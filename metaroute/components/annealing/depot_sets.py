"""Sets of depots that are worth a trial, by an estimate that needs no routes."""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush
from itertools import chain
from math import inf

import numpy as np

from metaroute.engine.scorer import Scorer
from metaroute.model.plan import Plan, Route

Depots = frozenset[int]

_MOST_SAMPLED = 300  # customers
_PRICINGS = 6  # rounds, in which full depots raise their prices
_UNSERVABLE = 10.0  # in stakes
_MOST_RANKED = 30_000


class DepotSets:
    """A set costs its openings, and each customer its share of a trip from its nearest depot.

    A depot that would ship too much raises its price until enough customers go elsewhere.
    """

    def __init__(self, scorer: Scorer, plan: Plan) -> None:
        problem, data = scorer.problem, scorer.data
        customers = problem.customers[:: len(problem.customers) // _MOST_SAMPLED + 1]
        scale = len(problem.customers) / len(customers)
        self._openings, self._capacities = data.opening_costs, data.depot_capacities
        self._needed = data.visits["demand"][problem.needed].sum()
        self._demands = scale * data.visits["demand"][customers] + 1e-12
        self._trips = np.full((len(problem.depots), len(customers)), inf)
        for at, vehicle in enumerate(problem.fleet):
            if vehicle.ends_at == vehicle.depot or not problem.chooses_ends:
                scores = scorer.route_scores([Route(at, ((each,),)) for each in customers])
                costs = scores[:, 0] + _UNSERVABLE * problem.stake * (scores[:, 1] > 0)
                self._trips[vehicle.depot] = np.minimum(self._trips[vehicle.depot], costs)
        for depot in np.flatnonzero(np.isinf(self._trips[:, 0])):  # vehicles only call there
            way = [
                problem.travel.cost(int(depot), int(x)) + problem.travel.cost(int(x), int(depot))
                for x in customers
            ]
            self._trips[depot] = (
                np.multiply(way, problem.fleet[0].cost_factor) + problem.fleet[0].fixed_cost
            )
        trips = max(1, sum(len(each.trips) for each in plan.routes))
        self._trips *= trips * (0.7 * self._demands / self._demands.sum() + 0.3 / len(customers))

    def ranked(self, start: Depots, must_stop: Callable[[], bool]) -> Iterator[Depots]:
        """About best first, by steps that open, close or swap a depot. Each can ship enough."""
        everywhere = frozenset(range(len(self._openings)))
        start = start or everywhere  # of a plan that serves nobody
        seen = {start}
        # Sets wait under a quick bound, and again under their full estimate.
        waiting = [(0.0, False, sorted(start))]
        while waiting and not must_stop():
            _, is_full, members = heappop(waiting)
            if not is_full:
                heappush(waiting, (self.estimate(members), True, members))
                continue
            own = frozenset(members)
            if self._can_ship(members):
                yield own
            others = everywhere - own
            steps = chain(
                (own - {each} for each in own),
                (own | {each} for each in others),
                (own - {closed} | {opened} for closed in own for opened in others),
            )
            for step in (x for x in steps if x and x not in seen):
                if len(seen) >= _MOST_RANKED or must_stop():
                    break
                seen.add(step)
                heappush(waiting, (self._bound(sorted(step)), False, sorted(step)))

    def _can_ship(self, members: list[int]) -> bool:
        return self._capacities[members].sum() >= self._needed

    def _bound(self, members: list[int]) -> float:
        """A set that is too small pays for the cheapest depot more, so that steps lead through."""
        lacking = 0.0 if self._can_ship(members) else self._openings.min()
        return self._openings[members].sum() + lacking + self._trips[members].min(axis=0).sum()

    def estimate(self, members: list[int]) -> float:
        """The transport problem's bound, by ascent on the prices."""
        capacities = np.minimum(self._capacities[members], self._demands.sum())
        if len(members) == 1 or capacities.sum() < self._demands.sum():
            return self._bound(members)
        rates, prices = self._trips[members] / self._demands, np.zeros(len(members))
        for _ in range(_PRICINGS):
            for at in range(len(members)):
                loads = np.bincount(rates.argmin(axis=0), self._demands, len(members))
                if (loads <= capacities).all():
                    break
                if loads[at] > capacities[at]:
                    regrets = np.delete(rates, at, 0).min(axis=0) - rates[at]
                    order = np.argsort(-regrets, kind="stable")
                    last = self._demands[order].cumsum().searchsorted(capacities[at])
                    rise = max(0.0, regrets[order[min(last, len(order) - 1)]]) * (1 + 1e-9)
                    rates[at], prices[at] = rates[at] + rise, prices[at] + rise
        served = rates.min(axis=0) @ self._demands - prices @ capacities
        return self._openings[members].sum() + served
