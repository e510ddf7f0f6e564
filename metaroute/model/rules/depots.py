"""The depots that a plan uses, and what each of them ships."""

from collections.abc import Iterable, Iterator
from math import inf

from metaroute.model.driving.service import excess
from metaroute.model.plan import Route
from metaroute.model.problem import ANYWHERE, Problem
from metaroute.model.rules.rule import OF_THE_PLAN, Rule, Violation, as_before


def shipped_by_depot(problem: Problem, routes: Iterable[Route]) -> dict[int, float]:
    """The demand of the trips that leave each depot; 0 for one at which vehicles only end."""
    shipped: dict[int, float] = {}
    for route in routes:
        for depot, trip in zip(problem.origins(route), route.trips, strict=True):
            demand = sum(problem.loaded(each)[0] for each in trip)
            shipped[depot] = shipped.get(depot, 0.0) + demand
        if (end := problem.fleet[route.vehicle_type].ends_at) != ANYWHERE:
            shipped.setdefault(end, 0.0)
    return dict(sorted(shipped.items()))


def depot_violations(problem: Problem, shipped: dict[int, float]) -> Iterator[Violation]:
    for depot, load in shipped.items():
        place = problem.places[depot]
        if over := excess(load, place.depot_capacity):
            message = f"depot {place.id} ships {load:g}, and can {place.depot_capacity:g}"
            yield Violation("depot_capacity", over, over / problem.scales.load, message)


def lacking_capacity(problem: Problem) -> Iterator[str]:
    """Why the depots cannot supply those who must be served."""
    loading = {depot for each in problem.fleet for depot in (each.depot, *each.reloads_at)}
    capacities = [problem.places[each].depot_capacity for each in loading]
    places = [problem.places[each] for each in problem.needed if each not in problem.partners]
    if sum(capacities) == inf:
        return
    if excess(demand := sum(each.demand for each in places), sum(capacities)):
        yield f"depot_capacity: the depots can ship {sum(capacities):g} in all, of {demand:g}"
    for place in (each for each in places if excess(each.demand, max(capacities))):
        yield (
            f"customer {place.id}: demand {place.demand:g} exceeds every depot_capacity"
            f" ({max(capacities):g})"
        )


CHOOSE_DEPOTS = Rule(
    "model.choose_depots", lambda problem: problem.rules.chooses_depots, OF_THE_PLAN, as_before
)
