"""Steps a second of `own-operators`, against the same two ideas on the ALNS package.

pip install alns; python -m metaroute.benchmarks.alns_package SOLOMON_FILE...
"""

import sys
from collections.abc import Callable
from math import inf
from statistics import median
from typing import Any

import numpy as np
from alns import ALNS
from alns.accept import SimulatedAnnealing
from alns.select import RouletteWheel
from alns.stop import MaxRuntime

from metaroute import Problem, make_toolbox, solve

SECONDS, REMOVED_NEIGHBOURS = 5, 10


class Routes:
    """Plain lists under hard windows. A position is checked in constant time, as experts would."""

    def __init__(self, problem: Problem) -> None:
        everywhere, self.places = range(len(problem.places)), problem.places
        self.distance = [[problem.travel.distance(a, b) for b in everywhere] for a in everywhere]
        self.nearest = [sorted(problem.customers, key=row.__getitem__) for row in self.distance]
        self.capacity, self.removed = problem.fleet[0].capacity, list(problem.customers)
        self.routes: list[dict[str, Any]] = []

    def summed_up(self, customers: list[int]) -> dict[str, Any]:
        """With the time of leaving each stop, and the latest start that keeps the rest on time."""
        stops, places, distance = [0, *customers, 0], self.places, self.distance
        leaves, latest, length = [0.0], [places[0].latest], 0.0
        for at in range(1, len(stops)):
            place, leg = places[stops[at]], distance[stops[at - 1]][stops[at]]
            leaves.append(max(leaves[-1] + leg, place.earliest) + place.service)
            length += leg
            place, leg = places[stops[-at - 1]], distance[stops[-at - 1]][stops[-at]]
            latest.append(min(place.latest, latest[-1] - leg - place.service))
        load = sum(places[each].demand for each in customers)
        return {
            "stops": stops,
            "leaves": leaves,
            "latest": latest[::-1],
            "load": load,
            "length": length,
        }

    def objective(self) -> float:
        return sum(route["length"] for route in self.routes)


def nearby(state: Routes, rng: np.random.Generator) -> Routes:
    ruined = object.__new__(Routes)
    vars(ruined).update(vars(state), routes=[])
    ruined.removed = state.nearest[rng.integers(1, len(state.places))][: REMOVED_NEIGHBOURS + 1]
    removed = set(ruined.removed)
    for route in state.routes:
        if removed.isdisjoint(route["stops"]):
            ruined.routes.append(route)
        elif left := [each for each in route["stops"][1:-1] if each not in removed]:
            ruined.routes.append(state.summed_up(left))
    return ruined


def shuffled(state: Routes, rng: np.random.Generator) -> Routes:
    for customer in rng.permutation(state.removed).tolist():
        place, row, distance = state.places[customer], state.distance[customer], state.distance
        least, best = 2 * row[0], None
        for number, route in enumerate(state.routes):
            if route["load"] + place.demand > state.capacity:
                continue
            stops, leaves, latest = route["stops"], route["leaves"], route["latest"]
            for at in range(1, len(stops)):
                before, after = stops[at - 1], stops[at]
                change = row[before] + row[after] - distance[before][after]
                if change < least:
                    start = max(leaves[at - 1] + row[before], place.earliest)
                    if start <= place.latest and start + place.service + row[after] <= latest[at]:
                        least, best = change, (number, at)
        if best is None:
            state.routes.append(state.summed_up([customer]))
        else:
            stops, at = state.routes[best[0]]["stops"], best[1]
            state.routes[best[0]] = state.summed_up([*stops[1:at], customer, *stops[at:-1]])
    return state


def package(instance: str) -> tuple[int, float]:
    rng = np.random.default_rng(0)
    start, search = shuffled(Routes(make_toolbox(instance).run.problem), rng), ALNS(rng)
    operators: tuple[Callable[..., Any], ...] = nearby, shuffled
    search.add_destroy_operator(operators[0])
    search.add_repair_operator(operators[1])
    result = search.iterate(
        start,
        RouletteWheel([33, 9, 13, 0], 0.9, 1, 1),
        SimulatedAnnealing.autofit(start.objective(), 0.005, 0.5, 3000 * SECONDS),
        MaxRuntime(SECONDS),
    )
    return len(result.statistics.objectives) - 1, result.best_state.objective()


def ours(instance: str) -> tuple[int, float]:
    result = solve(instance, "own-operators", time_limit=SECONDS)
    return result.search["evaluations"], result.objective if result.feasible else inf


def main(instances: list[str]) -> None:
    ratios = []
    for instance in instances:
        (steps, cost), (their_steps, their_cost) = ours(instance), package(instance)
        ratios.append(steps / their_steps)
        print(f"{instance}: {steps:,} / {their_steps:,} steps; cost {cost:.1f} / {their_cost:.1f}")
    print(f"ratio of steps {median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})")


if __name__ == "__main__":
    main(sys.argv[1:])
