"""Small cases under a floor that binds, with their optima from every route and way to join them.

`python tests/helpers/brute_force.py 500` counts the optima that the default search misses.
"""

import random
import sys
from itertools import combinations, count, islice

from support import every_route, random_case

from metaroute.api import solve_case
from metaroute.engine.scorer import Scorer


def _undominated(pairs):
    front = []
    for cost, unhappiness in sorted(pairs):
        if not front or unhappiness < front[-1][1] - 1e-9:
            front.append((cost, unhappiness))
    return front


def _route_fronts(scorer, customers):
    """For each group of vehicles, the cost and dissatisfaction of its best ways to serve them."""
    problem, found = scorer.problem, {}
    routes = list(every_route(problem, customers))
    for route, (cost, violation, rating) in zip(
        routes, scorer.route_scores(routes).tolist(), strict=True
    ):
        if not violation:
            group = problem.fleet[route.vehicle_type].group
            found.setdefault(group, []).append((cost, (1 - rating) * len(problem.customers)))
    return {group: _undominated(pairs) for group, pairs in found.items()}


def true_front(case):
    """Cost and summed dissatisfaction, for a case with no floor and no optional customer."""
    scorer, everyone = Scorer(case), frozenset(case.problem.customers)
    routes = {
        frozenset(some): _route_fronts(scorer, some)
        for size in range(1, len(everyone) + 1)
        for some in combinations(everyone, size)
    }
    counts = {each.group: each.count for each in case.problem.fleet}

    def front(left, used):
        if not left:
            return [(0.0, 0.0)]
        return _undominated(
            (cost + more, unhappiness + worse)
            for some, groups in routes.items()
            if min(left) in some and some <= left
            for group, own in groups.items()
            if used.count(group) < counts[group]
            for more, worse in front(left - some, (*used, group))
            for cost, unhappiness in own
        )

    return front(everyone, ())


def floor_cases(seeds):
    """Each with its optimum. The floor lies between two neighbouring plans of the true front."""
    for seed in seeds:
        rng = random.Random(f"floor {seed}")
        # Reloads multiply the routes to try.
        size = (
            5
            if any(each.multi_trip for each in random_case(seed, 6, features=()).problem.fleet)
            else 6
        )
        front = true_front(random_case(seed, size, features=(), model__min_satisfaction=0))
        if len(front) > 1:
            at = rng.randrange(1, len(front))
            (cost, unhappiness), (_, too_unhappy) = front[at], front[at - 1]
            floor = 1 - (unhappiness + 0.9 * rng.random() * (too_unhappy - unhappiness)) / size
            target = cost * (1 + 1e-9)  # only to end the search early
            settings = {"model__min_satisfaction": min(1.0, floor), "stop__target": target}
            yield random_case(seed, size, features=(), **settings), cost, seed


def misses(cases):
    for case, cost, seed in cases:
        result = solve_case(case)
        if not result.feasible or abs(result.objective - cost) > 1e-6 * cost:
            yield seed, cost, result


if __name__ == "__main__":
    missed = list(misses(islice(floor_cases(count()), int(sys.argv[1]))))
    print(*missed, f"{len(missed)} of {sys.argv[1]} missed", sep="\n")
