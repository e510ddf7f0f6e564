"""Clarke and Wright's savings, as an algorithm and as a starting population."""

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from metaroute.engine.editing.editor import Editor
from metaroute.extension.component import component
from metaroute.extension.fields import Amount
from metaroute.kernels.classics.savings import NOBODY, Trips, fill_savings, join_trips
from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.costing.route import new_route
from metaroute.model.plan import Plan, Route
from metaroute.search.run import Run

Trip = tuple[int, ...]

_SHAPES = (1.0, 0.4, 0.6, 0.8, 1.2, 1.4, 1.6, 1.8, 2.0)
_FLOOR_RATES = (0.0, 0.5, 2.0, 8.0)  # on dissatisfaction, in stakes; tried until a floor is met


class _Builder:
    def __init__(self, run: Run) -> None:
        self._run, self._editor, data = run, Editor(run.scorer, anneals=False), run.scorer.data
        fields = ["following", "other_end", "is_first", "prices"]
        self._trips = Trips(
            data=data, route=new_route(data), **{each: np.zeros(data.places) for each in fields}
        )
        pairs = np.zeros(0, np.int64)
        precompile(fill_savings, data, np.zeros((0, 0), np.int32), 0.0, np.zeros((0, 0)))
        precompile(join_trips, self._trips, pairs, pairs)

    def plan(self, shape: float, rate: float, rng: Random) -> Plan:
        """Whoever is left without a vehicle is then inserted where that is cheapest."""
        return self._editor.complete(self._with_vehicles(self._joined(shape, rate)), rng)

    def _joined(self, shape: float, rate: float) -> list[Trip]:
        scorer, trips = self._run.scorer, self._trips
        neighbours, savings = scorer.neighbours, np.full(scorer.neighbours.shape, -np.inf)
        fill_savings(scorer.data, neighbours, shape, savings)
        order = np.argsort(-savings, None, kind="stable")[: np.isfinite(savings).sum()]
        trips.rate = rate * scorer.data.stake
        join_trips(
            trips, order // max(1, neighbours.shape[1]), neighbours.ravel()[order].astype(np.int64)
        )
        scorer.raise_plugin_failure()
        following, chains = trips.following.tolist(), []
        for customer in np.flatnonzero(trips.is_first).tolist():
            chains.append(chain := [customer])
            while following[chain[-1]] != NOBODY:
                chain.append(following[chain[-1]])
        return list(map(tuple, chains))

    def _with_vehicles(self, trips: list[Trip]) -> list[Route]:
        """Each trip goes to the spare vehicle, or after the route, where it adds least."""
        problem, routes, used = self._run.problem, list[Route](), Counter[int]()
        places, fleet, scores = problem.places, problem.fleet, self._run.scorer.route_scores

        def urgency(trip: Trip) -> tuple[float, float]:
            closes = (
                min(places[each].latest for each in trip)
                if self._run.scorer.data.has_reloads
                else 0
            )
            return closes, -sum(places[each].demand for each in trip)

        for trip in sorted(trips, key=urgency):
            reloading = [each for each in routes if fleet[each.vehicle_type].multi_trip]
            options = [Route(each.vehicle_type, (*each.trips, trip)) for each in reloading]
            options += [Route(at, (trip,)) for at, x in enumerate(fleet) if used[x.group] < x.count]
            if not options:
                continue
            added = scores(options)[:, :2]
            added[: len(reloading)] -= scores(reloading)[:, :2] if reloading else 0
            added[len(reloading) :, 0] += self._run.scorer.data.vehicle_premium
            best = int(np.lexsort((added[:, 0], added[:, 1].round(9)))[0])
            prizes = [places[each].prize for each in trip]
            if None not in prizes and (
                added[best, 1] > 0 or added[best, 0] > sum(filter(None, prizes))
            ):
                continue
            if best < len(reloading):
                routes.remove(reloading[best])
            else:
                used[fleet[options[best].vehicle_type].group] += 1
            routes.append(options[best])
        return routes


@component("algorithm")
class Savings:
    """Clarke and Wright's (1964) parallel savings, with Gaskell's (1967) shape factor.

    Each customer starts on a trip of its own. In falling order of the saving
    c(i, 0) + c(0, j) - shape c(i, j), the trips that end in i and in j are joined, if that keeps
    the limits and lowers the true cost. It builds a plan for each of the `shapes`, and stops.
    """

    def __init__(
        self, run: Run, *, shapes: Annotated[tuple[Amount, ...], Field(min_length=1)] = _SHAPES
    ) -> None:
        self._run, self._shapes, self._builder = run, shapes, _Builder(run)

    def __call__(self) -> None:
        run = self._run
        for rate in _FLOOR_RATES if run.problem.rules.min_satisfaction else _FLOOR_RATES[:1]:
            for shape in self._shapes:
                if run.best is None or not run.finished:
                    run.evaluate(self._builder.plan(shape, rate, run.rng))
            if not run.best_score.violation:
                return


@component("initial", "savings")
class BySavings:
    """Plans by the algorithm `savings`: the first with shape 1, the others with random shapes."""

    def __init__(self, run: Run) -> None:
        self._run, self._builder = run, _Builder(run)

    def __call__(self, count: int, rng: Random) -> list[Sequence[Any]]:
        built: list[Sequence[Any]] = []
        while len(built) < count and not (built and self._run.finished):
            shape = rng.uniform(min(_SHAPES), max(_SHAPES)) if built else 1.0
            built.append(self._run.encode(self._builder.plan(shape, 0.0, rng)))
        return built + built[-1:] * (count - len(built))
