"""Routes whose cost lies in when their stops are reached, and plans annealed by regions."""

import random
from itertools import permutations

import numpy as np
import pytest
from support import case_of, one_route, random_case, random_plan
from weighing import plan_tally

from metaroute import generate, solve
from metaroute.api import solve_case
from metaroute.engine.editing.editor import Editor
from metaroute.engine.scorer import Scorer
from metaroute.kernels.compiler.jit import load
from metaroute.kernels.improving.anneal import exchange_blocks
from metaroute.model.checks import plan_faults
from metaroute.model.instance import Instance, Place
from metaroute.search.improving import regions


def machine(seed, jobs, **overrides):
    """Jobs with setups and due dates, as one route. Each drive holds a job's long processing."""
    rng = np.random.default_rng(seed)
    setups = rng.uniform(0, 50, (jobs + 1, jobs + 1))
    times = (setups + rng.uniform(50, 150, jobs + 1)) * (1 - np.eye(jobs + 1))
    places = [Place("D", True)] + [
        Place(str(at), latest=rng.uniform(0, 60 * jobs), late_rate=rng.uniform(1, 9))
        for at in range(jobs)
    ]
    instance = Instance("machine", tuple(places), {"distance": times})
    return case_of(instance, fleet__vehicles=1, travel__cost=0, **overrides), setups


def test_moves_of_blocks_keep_any_plan_whole_and_its_totals_true():
    load(exchange_blocks)
    for seed in range(150):
        case, rng = random_case(seed, 10, model__windows="soft"), random.Random(seed)
        editor = Editor(Scorer(case))
        editor.load(random_plan(case.problem, rng).routes, rng)
        editor.annealer.exchanges, editor.annealer.longer_by = 40, np.inf
        editor.anneal(20, 30.0)
        plan = editor.plan()
        assert not list(plan_faults(case.problem, plan)), seed
        expected = tuple(plan_tally(case.problem, plan, editor.work))
        assert editor.annealer.total == pytest.approx(expected, rel=1e-8, abs=1e-5), seed


def test_moves_of_blocks_lower_a_late_routes_cost_beyond_ruin_and_recreate():
    case, _ = machine(0, 50)
    costs = []
    for share in (0, 1):
        editor = Editor(Scorer(case))
        editor.load((), random.Random(0))
        editor.attune()
        editor.annealer.exchanges *= share
        for temperature in np.geomspace(1, 0.03, 10):
            editor.anneal(60, temperature * editor.mean_leg())
        costs.append(case.cost(editor.best()).objective)
    assert costs[1] < costs[0]


def test_neighbours_and_temperatures_follow_time_where_travel_is_free():
    case, setups = machine(1, 50)
    scorer = Scorer(case)
    nearest = scorer.neighbours[1:, 0]
    own = np.arange(1, 51)
    assert np.minimum(setups[own, nearest], setups[nearest, own]).mean() < 4
    editor = Editor(scorer)
    editor.load((), random.Random(0))
    assert 50 < editor.mean_leg() < 1000


@pytest.mark.parametrize("seed", range(3))
def test_a_small_late_route_is_solved(seed):
    case, _ = machine(seed, 6, stop__evaluations=3000)
    least = min(case.cost(one_route(each)).objective for each in permutations(range(1, 7)))
    assert solve_case(case).objective == pytest.approx(least)


@pytest.mark.parametrize(
    ("model", "jobs"),
    [
        ({}, 1),
        ({"min_satisfaction": 0.9}, 1),
        ({"min_satisfaction": 0.9}, 2),
        ({"unserved_cost": 12}, 2),
        ({"unserved_cost": 8, "min_satisfaction": 0.6}, 1),
    ],
)
def test_regions_only_ever_improve_a_plan(monkeypatch, model, jobs):
    small = {"_STEPS": 20, "_LEAST_BUDGET": 100, "_LEAST_WITH_PRIZES": 100, "_CUSTOMERS": 40}
    for name, value in small.items():
        monkeypatch.setattr(regions, name, value)
    fleet = {"vehicles": None, "multi_trip": False}
    config = {"fleet": fleet, "model": model, "stop": {"evaluations": 25_000}}
    result = solve(generate(200, seed=1), config, seed=0, jobs=jobs)
    best = result.logbook.select("best")
    assert result.feasible and len(best) > 5
    assert best == sorted(best, reverse=True) and result.objective < best[0]
    assert not list(plan_faults(result.costing.problem, result.plan))
    assert bool(result.costing.unserved) == ("unserved_cost" in model)
