"""Crossover on whole routes."""

from array import array
from itertools import islice
from random import Random

from metaroute.components.genetic.mutation import Genes
from metaroute.engine.editing.editor import Editor
from metaroute.extension.component import component
from metaroute.extension.fields import Count
from metaroute.kernels.costing.route import RELOAD
from metaroute.model.plan import Plan, Route
from metaroute.search.improving.regions import neighbouring_routes
from metaroute.search.run import Run


@component("crossover")
class RouteExchange:
    """Each parent takes neighbouring routes from the other; displaced customers are reinserted.

    After the selective route exchange of Nagata and Kobayashi (2010).
    """

    def __init__(self, run: Run, *, most_routes: Count = 15) -> None:
        self._run = run
        self._editor = Editor(run.scorer, anneals=False)
        self._most_routes = most_routes

    def __call__(self, first: Genes, second: Genes, rng: Random) -> None:
        one, other = self._run.decode(first), self._run.decode(second)
        for genes, own, donor in ((first, one, other), (second, other, one)):
            if not (own.routes and donor.routes):
                continue
            cross = self._with_routes if len(donor.routes) > 1 else _with_trips
            with self._run.scorer.lock:
                child = self._editor.complete(cross(own, donor, rng), rng)
            genes[:] = array(genes.typecode, self._run.genome.chromosome.from_plan(child))

    def _with_routes(self, own: Plan, donor: Plan, rng: Random) -> list[Route]:
        count = rng.randint(1, min(self._most_routes, (len(donor.routes) + 1) // 2))
        gift = list(
            islice(neighbouring_routes(donor.routes, self._run.scorer.neighbours, rng), count)
        )
        moved = {customer for route in gift for customer in route.customers}
        moved.update(*(self._run.problem.rivals.get(each, ()) for each in tuple(moved)))
        remains = [(route.without(moved), len(route.customers)) for route in own.routes]
        remains.sort(key=lambda pair: len(pair[0].customers) / pair[1], reverse=True)
        # The most depleted make way, so that the child needs no more vehicles than its parent.
        depleted = sum(len(route.customers) < size for route, size in remains)
        kept = remains[: len(remains) - min(len(gift), depleted)]
        return gift + [route for route, _ in kept if route.trips]


def _with_trips(own: Plan, donor: Plan, rng: Random) -> list[Route]:
    """A donor with one vehicle gives a run of trips, which keep their place in the day."""
    trips = donor.routes[0].trips
    start = rng.randrange(len(trips))
    gift = trips[start : start + rng.randint(1, (len(trips) + 1) // 2)]
    moved = {customer for trip in gift for customer in trip}
    host, *others = (route.without(moved) for route in own.routes)
    merged = Route(host.vehicle_type, (*host.trips[:start], *gift, *host.trips[start:]))
    origins = {
        trip: depot
        for route in (host, donor.routes[0])
        for trip, depot in zip(route.trips[1:], route.reloads, strict=False)
    }
    if origins:
        reloads = tuple(origins.get(trip, RELOAD) for trip in merged.trips[1:])
        merged = Route(merged.vehicle_type, merged.trips, reloads)
    return [merged, *(route for route in others if route.trips)]
