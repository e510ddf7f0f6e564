"""Plain simulated annealing as a whole algorithm, with no population."""

from math import log
from random import Random

from metaroute import Plan, Route, Run, component

_RELOAD = -1


@component("algorithm")
def simulated_annealing(
    run: Run, *, start: float = 0.5, end: float = 0.02, weight: float = 10.0
) -> None:
    """Anneals one plan by moving stops. The options are in a customer's worth of cost."""
    problem, rng, unit = run.problem, run.rng, run.problem.scales.cost
    vehicles = [
        at
        for at, each in enumerate(problem.fleet)
        for _ in range(min(each.count, len(problem.customers)))
    ]
    current: list[list[int]] = [[] for _ in vehicles]
    for customer in problem.customers:
        rng.choice(current).append(customer)

    def cost(routes: list[list[int]]) -> float:
        score = run.evaluate(_plan(vehicles, routes))
        return score.objective + weight * unit * score.violation

    current_cost = cost(current)
    while not run.finished:
        candidate = _neighbour(current, [problem.fleet[at].multi_trip for at in vehicles], rng)
        candidate_cost, temperature = cost(candidate), unit * start * (end / start) ** run.progress
        if candidate_cost <= current_cost - temperature * log(1 - rng.random()):
            current, current_cost = candidate, candidate_cost


def _neighbour(routes: list[list[int]], may_reload: list[bool], rng: Random) -> list[list[int]]:
    routes = [list(stops) for stops in routes]
    at = rng.choice([at for at, stops in enumerate(routes) if stops])
    source, target, draw = routes[at], rng.choice(routes), rng.random()
    first, last = sorted(rng.randrange(len(source)) for _ in range(2))
    if draw < 0.1 and may_reload[at]:
        source.insert(first, _RELOAD)
    elif draw < 0.4:
        source[first : last + 1] = source[first : last + 1][::-1]
    elif (stop := source.pop(rng.randrange(len(source)))) != _RELOAD:
        target.insert(rng.randint(0, len(target)), stop)
    return routes


def _plan(vehicles: list[int], routes: list[list[int]]) -> Plan:
    built = []
    for vehicle_type, stops in zip(vehicles, routes, strict=True):
        trips: list[list[int]] = [[]]
        for stop in stops:
            if stop == _RELOAD:
                trips.append([])
            else:
                trips[-1].append(stop)
        if any(trips):
            built.append(Route(vehicle_type, tuple(tuple(trip) for trip in trips if trip)))
    return Plan(tuple(built))
