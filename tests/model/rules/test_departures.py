"""Vehicles that choose when to leave."""

import random
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from support import random_case, random_plan

from metaroute import Costing, Plan, Route
from metaroute.model.driving.timetable import drive
from metaroute.model.violations import timing_violations


def merits(problem, shift):
    costing = Costing(problem, Plan(()))
    vars(costing)["shifts"] = [shift]
    violation = sum(each.weight for each in timing_violations(problem, shift, ""))
    return violation, costing.penalty + costing.waiting_cost + costing.time_cost


@pytest.mark.parametrize("more", [[], ["time_cost"], ["time_cost", "roads"], ["profile", "end"]])
@pytest.mark.sampled(every=3)
def test_the_best_departure_beats_a_fine_grid(more):
    compared = 0
    for seed in range(30):
        problem = random_case(seed, 3, features=["departure", *more]).problem
        if random_case(seed, 3, features=[]).config.model.penalty.name in (
            "exponential",
            "quadratic",
        ):
            continue
        order = sorted(problem.customers, key=lambda each: problem.places[each].latest)
        route = Route(0, (tuple(order),))
        violation, cost = merits(problem, Costing(problem, Plan((route,))).shifts[0])
        grid = [merits(problem, drive(problem, route, [time])) for time in np.arange(0, 330, 0.7)]
        if feasible := [each for broken, each in grid if not broken]:
            assert not violation and cost <= min(feasible) + 1e-6, seed
            compared += 1
    assert compared > 8


def test_best_is_never_worse_than_earliest_and_a_loose_shift_never_less_satisfying():
    for seed in range(150):
        case, rng = (
            random_case(
                seed, model__costs=["spoilage"] * (seed % 5 == 0), model__min_satisfaction=0
            ),
            random.Random(seed),
        )

        def costed(plan, best=False, problem=case.problem, **changes):
            fleet = tuple(replace(each, **changes) for each in problem.fleet)
            return Costing(
                replace(problem, fleet=fleet, rules=replace(problem.rules, best_departure=best)),
                plan,
            )

        plan = random_plan(case.problem, rng)
        for route in plan.routes:
            usual, best = (costed(Plan((route,)), each) for each in (False, True))
            broken = [merits(each.problem, each.shifts[0])[0] for each in (best, usual)]
            assert broken[0] < broken[1] - 1e-9 or best.objective <= usual.objective + 1e-6, seed
        loose, free = (costed(plan, max_shift=each).satisfaction for each in (1e6, inf))
        assert loose >= free - 1e-9
