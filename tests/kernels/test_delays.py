"""Ranking positions by what a delay costs."""

import random

import pytest
from plain_cases import budget
from support import case_of, random_case

from metaroute import generate
from metaroute.api import solve_case
from metaroute.engine.editing.editor import Editor
from metaroute.engine.scorer import Scorer
from metaroute.model.checks import plan_faults


def test_ranking_by_delays_keeps_the_plan_whole_and_its_cost_true():
    checked = 0
    for seed in range(60):
        case = random_case(seed, 25, features=(), model__min_satisfaction=0.5)
        editor = Editor(Scorer(case))
        editor.load((), random.Random(seed))
        editor.anneal(200, 5.0)
        costing = case.cost(editor.plan())
        assert not list(plan_faults(case.problem, costing.plan))
        if (
            not editor.work.data.later_is_worse and costing.feasible
        ):  # time warp hides some lateness
            found = editor.annealer.total.cost, editor.work.dissatisfaction
            assert found == pytest.approx((costing.objective, 25 * (1 - costing.satisfaction)))
            checked += 1
    assert checked > 5


def test_ranking_by_delays_mostly_finds_the_cheapest_position():
    case, rng = case_of(generate(60, seed=3), model__min_satisfaction=0.9), random.Random(0)
    plan, scorer = solve_case(case_of(generate(60, seed=3), budget(5000))).plan, Scorer(case)
    editor, agreed = Editor(scorer), 0
    usual_margin = editor.work.shortlist.margin
    editor.annealer.blink = 0.0
    assert not scorer.data.later_is_worse
    editor.work.floor_weight = 0.0
    for customer in case.problem.customers:
        routes = [route for each in plan.routes if (route := each.without({customer})).trips]
        costs = []
        for editor.work.shortlist.margin in (usual_margin, 1e9):
            costs.append(scorer.score(editor.complete(routes, rng)).objective)
        agreed += costs[0] <= costs[1] + 1e-9
    assert agreed >= 54
