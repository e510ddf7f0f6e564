"""Fronts of two or three objectives, by each method, and their indicators."""

import json
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from support import case_of, command, every_plan, random_case

from metaroute import InputError, frontier, generate
from metaroute.api import solve_case
from metaroute.studies.fronts.aims import Aims, non_dominated
from metaroute.studies.fronts.evolution import _Minimised
from metaroute.studies.fronts.indicators import indicator_rows
from metaroute.studies.fronts.survival import Nsga2, Nsga3

COSTS = {"model": {"costs": [{"name": "spoilage", "decay": 0.3, "price": 20}, "fuel"]}}


@pytest.mark.parametrize("method", ["nsga2", "nsga3", "spea2", "moead"])
@pytest.mark.sampled(every=4)
def test_each_method_finds_the_four_proven_points_of_the_papers_case(method):
    budget = 240_000 if method == "spea2" else 120_000  # which it misses on one seed in four
    study = frontier("zhu2020", {"stop": {"evaluations": budget}}, method=method)
    found = {round(each.objective, 4) for each in study.points}
    assert found >= {400.3296, 403.5724, 408.2934, 425.5873}


@pytest.mark.parametrize(
    "objectives", ["cost,spoilage", "spoilage,transport", "transport,satisfaction,spoilage"]
)
@pytest.mark.parametrize("method", ["sweep", "nsga2", "nsga3", "spea2", "moead"])
@pytest.mark.sampled(every=3)
def test_a_front_of_terms_lies_on_the_true_one_and_reaches_its_ends(method, objectives):
    instance, aims = generate(5, seed=2), Aims(tuple(objectives.split(",")))
    case = case_of(instance, COSTS)
    costings = (case.cost(plan) for plan in every_plan(case.problem) if len(plan.routes) == 1)
    true = non_dominated((aims.losses(each), each) for each in costings if each.feasible)
    stop = {"stop": {"evaluations": 1500 if method == "sweep" else 15_000}}
    study = frontier(
        instance, [COSTS, stop], method=method, objectives=objectives, points=12, jobs=1
    )
    found = non_dominated((aims.losses(each.costing), each) for each in study.points)
    assert len(found) == len(study.points) > 1 and len(found.keys() & true) >= 0.75 * len(found)
    assert list(map(min, zip(*found, strict=True))) == pytest.approx(
        list(map(min, zip(*true, strict=True))), rel=0.01
    )


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sampled(every=3)
def test_a_leaning_case_weighs_each_part_as_asked(seed):
    case = random_case(
        seed, 6, model__costs=["fuel"], model__objective="total_distance", stop__evaluations=50
    )
    seen = case.cost(solve_case(case).plan)
    leaning = Aims(("fuel", "penalty")).leaning(case, (0.5, 0.5), [seen])
    result = solve_case(leaning)
    if not case.problem.rules.best_departure:
        parts, weighted = case.cost(result.plan).parts, result.costing.parts
        others = [
            weighted[name] / cost
            for name, cost in parts.items()
            if cost and name not in ("fuel", "penalty")
        ]
        assert (
            others == pytest.approx(others[:1] * len(others))
            and weighted["penalty"] == parts["penalty"]
        )
    assert result.trace[-1].objective == pytest.approx(result.objective)  # the kernels agree


def test_indicators_by_hand():
    joint = [(10, 5), (20, 1)]
    rows = indicator_rows({("a", 0): joint, ("b", 0): joint[:1], ("c", 0): []}, joint)
    assert [row["hypervolume"] for row in rows] == pytest.approx([0.21 / 1.21, 0.11 / 1.21, 0])
    assert [row["igd_plus"] for row in rows] == [0, 0.5, None]


def test_methods_are_compared_over_seeds(write):
    options = [
        "--method",
        "nsga2,sweep",
        "--seeds",
        2,
        "--points",
        3,
        "--set",
        "stop.evaluations=300",
    ]
    done = command("frontier", "zhu2020", *options, "--jobs", 1, "--out", "out", "--json")
    study = json.loads(done.stdout)
    assert [(row["method"], row["seed"]) for row in study["indicators"]] == [
        (method, seed) for seed in (0, 1) for method in ("sweep", "nsga2")
    ]
    assert [each["measure"] for each in study["comparisons"]] == ["hypervolume", "igd_plus"]
    assert "too few seeds to tell the methods apart" in Path("out/report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("objectives", "cause"),
    [
        ("cost,fuel", "no 'fuel' in this model"),
        ("cost", "two or three"),
        ("cost,cost", "two or three"),
    ],
)
def test_bad_objectives_are_refused(objectives, cause):
    with pytest.raises(InputError, match=cause):
        frontier("zhu2020", objectives=objectives)


@pytest.mark.thorough
def test_nsga2_reaches_the_plans_in_a_hollow_of_the_front(write):
    write("p.csv", "id,x,y,prize\ndepot,0,0,\na,10,0,30\nb,20,0,15\nc,30,0,50\nd,-10,0,5\n")
    config = {"model": {"unserved_cost": "prize"}, "stop": {"evaluations": 150_000}}
    front = frontier("p.csv", config, method="nsga2", objectives="transport,unserved", seeds=2)
    points = sorted((row["cost_transport"], row["cost_unserved"]) for row in front.rows)
    assert points == [(0, 100), (20, 70), (40, 55), (60, 5), (80, 0)]
    assert all(0 < row["hypervolume"] < 1 for row in front.indicators)


def members(points):
    return [SimpleNamespace(fitness=_Minimised(each)) for each in points]


def test_nsga2_prefers_the_less_crowded_parent_in_every_front():
    first, second = [(0, 9), (1, 8), (1.1, 7.9), (5, 4), (9, 0)], [(2, 10), (10, 2)]
    ranked = Nsga2(7, 2, Random(0)).survivors([], members(second + first))
    points = [each.fitness.values for each in ranked]
    assert set(points[:2]) == {(0, 9), (9, 0)} and points[2:5] == [(5, 4), (1.1, 7.9), (1, 8)]


def test_nsga3_spreads_over_its_niches_wherever_the_losses_lie():
    shares = [at / 11 for at in range(12)] + [at / 2000 for at in range(1, 30)]
    pool = members([(400 + 30 * each, -0.6 - 0.3 * each) for each in shares])
    kept = sorted(each.fitness.values[0] for each in Nsga3(12, 2, Random(0)).survivors([], pool))
    assert kept == pytest.approx([400 + 30 * each for each in shares[:12]])
