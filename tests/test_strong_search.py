"""The quick paths of `memetic`, its floors and odd matrices, and one search on several cores."""

import json
import random
from dataclasses import replace
from itertools import count, cycle, islice

import numpy as np
import pytest
from brute_force import floor_cases, misses
from support import case_of, command, random_case

from metaroute import InputError, Run, component, generate, make_toolbox, solve
from metaroute.api import solve_case
from metaroute.components.annealing.set_partitioning import SetPartitioning
from metaroute.engine.editing.editor import Editor
from metaroute.engine.editing.lean_editor import LeanEditor
from metaroute.engine.scorer import Scorer
from metaroute.kernels.compiler.jit import entry
from metaroute.kernels.lean.ejection import try_ejection
from metaroute.model.checks import plan_faults
from metaroute.model.instance import Instance, Place
from metaroute.model.plan import Route
from metaroute.model.travel import usual_mean


def plain_instance(customers, seed=0, **fleet):
    rng = random.Random(seed)
    places = [Place("D", True, 50, 50)] + [
        Place(str(at), False, rng.uniform(0, 100), rng.uniform(0, 100), rng.randint(1, 40) / 10)
        for at in range(customers)
    ]
    return Instance("plain", tuple(places), settings={"fleet": {"capacity": 14} | fleet})


def budget(evaluations):
    return {"stop": {"evaluations": evaluations}}


@pytest.mark.parametrize("seed", range(24))
def test_the_lean_kernels_keep_the_plan_whole_and_its_cost_true(seed):
    rng = random.Random(seed)
    size = rng.choice([31, 60, 400])
    fleet = {
        "capacity": rng.choice([5, 14, 80, None]),
        "vehicles": rng.choice([None, None, 1, size // 6]),
        "fixed_cost": rng.choice([0, 30]),
        "cost_factor": rng.choice([1, 1.5]),
    }
    travel = {
        "rounding": rng.choice(["exact", "nearest", "truncate", "up", "down"]),
        "detour": rng.choice([1, 1.3]),
        "cost": rng.choice([1, 3]),
    }
    case = case_of(plain_instance(size, seed, **fleet), travel=travel)
    scorer = Scorer(case)
    assert LeanEditor.suits(scorer)
    editor = LeanEditor(scorer)
    editor.scale_prices(0.5)
    editor.load((), rng)
    state = editor.annealer
    for temperature in (1e6, 10.0, 0.0):
        editor.anneal(300, temperature)
        costing = case.cost(plan := editor.plan())
        assert not list(plan_faults(case.problem, plan))
        assert {each.kind for each in costing.violations} <= {"capacity"}
        overload = sum(each.amount for each in costing.violations)
        assert (state.total.cost, state.total.overload) == pytest.approx(
            (costing.objective, overload), abs=1e-6
        )
    best = case.cost(editor.best())
    assert (best.objective, best.violation) == pytest.approx(
        (state.best_cost, state.best_violation)
    )


def test_a_cold_lean_step_never_adds_to_the_weighed_cost():
    editor, rng = LeanEditor(Scorer(case_of(plain_instance(80, fixed_cost=20)))), random.Random(0)
    editor.scale_prices(0.3)
    editor.annealer.gain, editor.annealer.is_strict = 0.0, False
    editor.load((), rng)
    editor.annealer.knows_feasible, costs = True, [editor.weighed_cost()]
    for _ in range(2000):
        editor.anneal(1, 0.0)
        costs.append(editor.weighed_cost())
    assert max(np.diff(costs)) < 1e-7 and costs[-1] < costs[0]


@entry
def eject(rings, u, v, least_gain):
    return try_ejection(rings, u, v, -least_gain, 0.0)


def full_routes(*routes):
    """An editor on full routes, and its case. Each route is a list of (x, y)."""
    points = [point for route in routes for point in route]
    places = [Place(str(at), False, x, y, 1) for at, (x, y) in enumerate(points, 1)]
    settings = {"fleet": {"capacity": len(routes[0]), "vehicles": len(routes)}}
    case = case_of(Instance("full", (Place("D", True, 0, 0), *places), settings=settings))
    editor, numbers = LeanEditor(Scorer(case)), count(1)
    editor.load(
        [Route(0, (tuple(islice(numbers, len(each))),)) for each in routes], random.Random(0)
    )
    editor.work.prices = editor.work.prices._replace(overload=1e6)
    return editor, case


@pytest.mark.parametrize("routes", [2, 3])
def test_an_ejection_sends_home_strays_whom_no_route_has_room_for(routes):
    size, corners = 25, [(100, 0), (-50, 90), (-50, -90)][:routes]
    rows = [[(x + at, y) for at in range(size)] for x, y in corners]
    # Each route ends with the first customer of the next one's row.
    editor, case = full_routes(
        *([*row[1:], rows[(at + 1) % routes][0]] for at, row in enumerate(rows))
    )
    before = case.cost(editor.plan()).objective
    assert eject(editor._rings, size, size + 1, 250.0)  # more than one stray costs
    after = case.cost(editor.plan())
    assert after.feasible and after.objective < before - 250
    for route in editor.plan().routes:
        assert len({(each % (routes * size)) // size for each in route.customers}) == 1


def test_ranking_by_delays_keeps_the_plan_whole_and_its_cost_true():
    checked = 0
    for seed in range(60):
        case = random_case(seed, 25, wider=(), model__min_satisfaction=0.5)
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


def test_small_cases_under_a_floor_reach_brute_forces_optimum():
    assert not list(misses(islice(floor_cases(count(1000)), 8)))


@pytest.mark.parametrize("seed", [696, 6218, 6684, 10664, 11421])
def test_an_optimum_is_found_though_each_insertion_towards_it_is_costly(seed):
    ((case, cost, _),) = floor_cases([seed])
    assert solve_case(case).objective == pytest.approx(cost)


def test_a_short_search_meets_a_floor_of_one_at_its_proven_cost():
    model = {"objective": "total_distance", "min_satisfaction": 1}
    config = {"model": model, "stop": {"evaluations": 4000}}
    costs = [solve("zhu2020", config, seed=seed).objective for seed in range(10)]
    assert sum(cost == pytest.approx(706.63, abs=0.01) for cost in costs) >= 8


def test_a_vehicle_that_costs_more_but_satisfies_more_is_chosen(write):
    write(
        "places.csv",
        "id,kind,x,y,earliest,latest,preferred_start,preferred_end\n"
        "Near,depot,0,0,,,,\nFar,depot,-30,0,,,,\nShop,customer,10,0,0,60,40,50\n",
    )
    result = solve("places.csv", {"model": {"min_satisfaction": 0.95}})
    assert result.feasible and result.objective == pytest.approx(80)


def test_roads_marked_as_missing_by_a_huge_number():
    assert usual_mean([10, 20, 999_999, 999_999]) == 15 and usual_mean([10, 20, 90]) == 40
    instance, rng = plain_instance(40), np.random.default_rng(0)
    known = solve(instance, budget(20_000))
    points = np.array([(each.x, each.y) for each in instance.places])
    roads = rng.random((41, 41)) < 0.15
    for route in known.plan.routes:
        stops = [0, *route.customers, 0]
        roads[stops[:-1], stops[1:]] = True
    roads |= roads.T | np.eye(41, dtype=bool)
    matrix = np.where(roads, np.linalg.norm(points[:, None] - points, axis=2), 9_999_999)
    sparse = solve(replace(instance, matrices={"distance": matrix}), budget(60_000))
    assert sparse.feasible and sparse.objective <= 1.01 * known.objective


def test_a_lone_plan_is_recombined_from_its_own_annealing_within_the_budget(monkeypatch):
    rounds, solve_pool = [], SetPartitioning._solve

    def watched(self):
        rounds.append((self._run.budget.spent, len(self._pool), len(self._run.best.routes)))
        return solve_pool(self)

    monkeypatch.setattr(SetPartitioning, "_solve", watched)
    config = budget(100_000) | {"algorithm": {"population": 1}}
    first, second = (solve(plain_instance(80), config, seed=3) for _ in range(2))
    assert first.plan == second.plan and first.feasible and first.search["evaluations"] <= 100_000
    (spent, pooled, routes), again = rounds
    assert 0.95 < spent < 0.99 and pooled > 2 * routes and again == rounds[0]


@pytest.mark.parametrize("evaluations", [1, 2, 3, 30, 200])
def test_a_lone_plan_keeps_to_a_budget_too_short_to_share(evaluations):
    result = solve(plain_instance(40), budget(evaluations) | {"algorithm": {"population": 1}})
    assert result.feasible and result.search["evaluations"] == evaluations


def test_a_slower_model_gets_a_smaller_population(monkeypatch):
    def population(rate):
        monkeypatch.setattr(
            "metaroute.components.genetic.evolution.evaluations_per_second", lambda *_: (rate, 0.01)
        )
        return make_toolbox(
            generate(100), ["memetic", {"stop": {"seconds": 5}}]
        ).run.population_size

    assert (population(4_000), population(60_000), population(900_000)) == (1, 5, 12)


JOB_CASES = {
    "lean parts": (plain_instance(120), {}),
    "a full fleet in parts": (plain_instance(120, vehicles=19), {}),
    "a floor in parts": (generate(240), {"min_satisfaction": 0.9}),
    "whole plans": (generate(25), {"min_satisfaction": 0.9}),
    "a compiled cost": (generate(25), {"costs": ["fuel"]}),
    "optional customers": (plain_instance(120), {"unserved_cost": 20}),
    "vehicles first": (plain_instance(60), {"vehicles_first": True}),
}


@pytest.mark.parametrize(("name", "jobs"), list(zip(JOB_CASES, cycle([2, 3]))))
@pytest.mark.sampled(every=3)
def test_a_seed_and_a_number_of_jobs_give_one_result(name, jobs, monkeypatch):
    monkeypatch.setattr("metaroute.search.improving.crew._FEWEST_CUSTOMERS", 10)
    instance, model = JOB_CASES[name]
    alone, first, second = (
        solve(instance, budget(12_000) | {"model": model}, seed=4, jobs=each)
        for each in (1, jobs, jobs)
    )
    assert first.plan == second.plan and first.search["evaluations"] <= 12_000
    assert first.feasible and not list(plan_faults(first.costing.problem, first.plan))
    assert first.objective < 1.25 * alone.objective and not first.search["notes"]
    assert first.config["algorithm"]["jobs"] == jobs


def test_a_plugins_failure_in_another_job_is_named():
    @component("cost")
    def brittle(route):
        return 1 / (13 - route.customer_count)

    with pytest.raises(InputError, match="brittle"):
        solve(
            plain_instance(40, capacity=30),
            budget(20_000) | {"model": {"costs": ["brittle"]}},
            jobs=2,
        )


def test_jobs_that_cannot_be_used_are_remarked_on_or_refused():
    assert "uses one core" in solve("zhu2020", ["sa-ga", budget(500)], jobs=2).search["notes"][0]
    with pytest.raises(InputError, match="'exact' runs on one core"):
        solve("zhu2020", "exact", jobs=2)
    with pytest.raises(InputError, match="jobs: 0 is not valid"):
        solve("zhu2020", jobs=0)


def test_jobs_on_the_command_line():
    done = command("solve", "zhu2020", "--jobs", 2, "--set", "stop.evaluations=20000", "--json")
    assert json.loads(done.stdout)["objective"] == pytest.approx(400.3296, abs=1e-4)


@pytest.mark.extras
def test_hgs_solves_capacities_at_any_scale_and_refuses_the_rest():
    config = {"algorithm": {"name": "hgs", "patience": 300}}
    for cost in (1, 5000):
        travel = {"travel": {"cost": cost}}
        ours, theirs = (
            solve(plain_instance(20), [each, travel]) for each in (budget(20_000), config)
        )
        assert theirs.feasible and theirs.objective == pytest.approx(ours.objective, rel=1e-3)
    with pytest.raises(InputError, match="hgs does not pass reloads"):
        solve(plain_instance(20, multi_trip=True), "hgs")


def test_every_thread_keeps_to_the_fewest_vehicles_so_far():
    config = {
        "fleet": {"vehicles": None, "multi_trip": False},
        "model": {"vehicles_first": True, "costs": ["fuel"]},
        "algorithm": {"jobs": 2},
    }
    run = Run(case_of(generate(12), config), 0)
    twin = run.scorer.for_another_thread()
    few = solve(generate(12), [config, {"stop": {"evaluations": 500}}]).plan
    run.offer(few)
    run.scorer.allow_dissatisfaction(3.0)
    assert twin is not run.scorer and twin.data.allowed_dissatisfaction == 3.0
    assert twin.data.most_routes == len(few.routes) < 12
