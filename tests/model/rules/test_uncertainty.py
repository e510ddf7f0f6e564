"""Days that go differently: closed forms, the kernels against the reference, and the search."""

import json
import random
from math import exp, log, log1p, sqrt
from pathlib import Path

import numpy as np
import pytest
from random_plugins import random_plugin_case
from random_rules import RARER_FEATURES, USUAL_FEATURES, random_uncertainty
from scipy.stats import norm, poisson
from support import case_of, command, one_route, random_case, random_plan

from metaroute import (
    InputError,
    Plan,
    PluginError,
    Route,
    evaluate,
    generate,
    load_result,
    run_experiment,
    simulate,
    solve,
)
from metaroute.engine.packing.scenarios import search_days
from metaroute.engine.scorer import Scorer
from metaroute.engine.simulation import fresh_days, outlook_of
from metaroute.kernels.compiler.jit import entry
from metaroute.kernels.costing.route import new_route
from metaroute.kernels.scheduling.known_routes import sketch, walk_completed
from metaroute.model.replay import on_day
from metaroute.testing import check_component

TRAFFIC = {"uncertainty": {"travel_time": {"name": "lognormal", "cv": 0.3}}}
SHORT = {"stop": {"evaluations": 1500}}
SIGMA = sqrt(log1p(0.3**2))


@pytest.fixture
def table(write):
    def write_table(rows, more=""):
        return write("t.csv", f"id,x,y,demand{more}\nDepot,0,0\n{rows}")

    return write_table


def test_lateness_matches_the_lognormals_formula(table):
    path = table("A,100,0,1,0,120\n", ",earliest,latest")
    config = [TRAFFIC, {"model": {"penalty": {"late": 2}, "min_satisfaction": 0.5}}]
    days = simulate(path, one_route([1]), config, samples=100_000)
    d = (log(100 / 120) + SIGMA**2 / 2) / SIGMA
    late, lateness = norm.cdf(d - SIGMA), 100 * norm.cdf(d) - 120 * norm.cdf(d - SIGMA)
    assert days.interval[0] < 200 + 2 * lateness < days.interval[1] < days.interval[0] + 0.4
    chances = [days.late_share, days.floor_risk, 1 - days.satisfaction, 1 - days.on_time["A"]]
    assert chances == pytest.approx([late] * 4, abs=0.004)
    assert sum(days.parts.values()) == pytest.approx(days.objective)
    assert days.customers()[0]["arrival_50"] == pytest.approx(100 * exp(-(SIGMA**2) / 2), rel=0.03)


def test_a_plan_keeps_its_departure_and_does_not_know_the_day(table):
    path = table("A,100,0,1,500,520\n", ",earliest,latest")
    plan = solve(path, [SHORT, {"model": {"departure": "best"}}])
    late = norm.sf((log(1.2) + SIGMA**2 / 2) / SIGMA)
    assert simulate(path, plan, TRAFFIC).late_share == pytest.approx(late, abs=0.012)


def test_kept_times_keep_a_break_on_its_leg(table):
    """Once the second trip's departure is fixed, a later break would spare 10 of earliness."""
    path = table("A,5,0,1\nB,5,0,1,100\n", ",earliest")
    rest = {"length": 10, "earliest": 0, "latest": 25}
    fleet = {"multi_trip": True, "break": rest}
    config = {"fleet": fleet, "model": {"penalty": {"early": 1}}}
    result = evaluate(path, Plan((Route(0, ((1,), (2,))),)), config)
    result.save("out", figures=False)
    assert result.objective == 20 + 75
    for plan in (result, "out/result.json"):
        assert evaluate(path, plan, config, times="kept").objective == result.objective
        assert simulate(path, plan, config, samples=2).objective == result.objective
    two = {"fleet.break": [rest, {"length": 1, "earliest": 40, "latest": 60}]}
    (shift,) = evaluate(path, result, config, overrides=two, times="kept").costing.shifts
    assert len(shift.breaks) == 2


def test_random_services_add_up(table):
    path = table("A,1,0,1,10\nB,2,0,1,10\nC,3,0,1,0,0,33\n", ",service,earliest,latest")
    config = {"uncertainty": {"service": {"name": "gamma", "cv": 1}}}
    days = simulate(path, one_route([1, 2, 3]), config, samples=50_000)
    assert 1 - days.on_time["C"] == pytest.approx(exp(-3) * (1 + 3), abs=0.006)  # Erlang's


def test_refills_match_poissons_formula(table):
    path = table("A,10,0,4\nB,20,0,5\n")
    config = {"fleet": {"capacity": 10}, "uncertainty": {"demand": "poisson"}}
    first, both = (sum(poisson.sf([10, 20, 30, 40], mean)) for mean in (4, 9))
    exact = 40 + 20 * first + 40 * (both - first)
    assert evaluate(path, one_route([1, 2]), config).objective == pytest.approx(exact, rel=1e-12)
    assert Scorer(case_of(path, config)).score(one_route([1, 2]))[0] == pytest.approx(exact)
    low, high = simulate(path, one_route([1, 2]), config).interval
    assert low < exact < high


def test_a_seed_gives_one_result_and_all_plans_the_same_days(table):
    path = table("A,100,0,1,0,110\nB,0,50,1,0,400\nC,0,60,1\n", ",earliest,latest")
    plans = [Plan((Route(0, ((1,),)), Route(0, ((2, 3),)))), one_route([1, 3, 2])]
    first, other, again = (simulate(path, each, TRAFFIC, seed=4) for each in (*plans, plans[0]))
    assert first.to_dict() == again.to_dict() and first.on_time["A"] == other.on_time["A"]
    assert simulate(path, plans[0], TRAFFIC, seed=5).on_time["A"] != first.on_time["A"]


@pytest.mark.parametrize("first", range(0, 300, 30))
@pytest.mark.sampled(every=10)
def test_the_kernels_replay_as_the_reference_does(first):
    for seed in range(first, first + 30):
        rng = random.Random(seed)
        features = [
            each
            for each in (*USUAL_FEATURES, *RARER_FEATURES)
            if rng.random() < rng.choice([0.03, 0.25])
        ]
        make = random_plugin_case if seed % 30 == 29 else random_case
        risk = random_uncertainty(make(18 * seed, features=features), rng)
        case = make(18 * seed, features=features, uncertainty=risk, model__min_satisfaction=0)
        problem, plan = case.problem, random_plan(case.problem, rng)
        planned = case.cost(plan)
        outlook, (days,) = outlook_of(case, planned, 3, 0), fresh_days(planned, 3, 0)
        replays = [on_day(planned, days, day) for day in range(3)]
        assert list(outlook.costs) == pytest.approx([x.objective for x in replays], 1e-9, 1e-6), (
            seed
        )
        assert list(outlook.satisfactions) == pytest.approx([x.satisfaction for x in replays]), seed
        if not (problem.rules.best_departure or problem.uncertainty.is_poisson):
            mean = np.mean([on_day(planned, search_days(problem), x).objective for x in range(4)])
            assert Scorer(case).score(plan).objective == pytest.approx(mean, 1e-8, 1e-4), seed


# By the means, one vehicle reaches B just in time. On random days it is late half the time.
TIGHT = "A,50,0,1,0,60\nB,50,50,1,0,100\n"


@pytest.mark.parametrize("preset", ["memetic", "alns", "sa-ga", "tabu", "aco"])
@pytest.mark.parametrize(
    "risk",
    [{"model": {"penalty": {"late": 50}}}, {"uncertainty": {"on_time": 0.75}}],
    ids=["cost", "on_time"],
)
@pytest.mark.sampled(every=3)
def test_every_algorithm_plans_for_the_risk(table, preset, risk):
    path = table(TIGHT, ",earliest,latest")
    config = [preset, {"stop": {"evaluations": 300}}, risk]
    config += [{"algorithm": {"decoder": "split"}}] * (preset == "sa-ga")
    result = solve(path, [*config, TRAFFIC])
    assert len(solve(path, config).plan.routes) == 1
    assert result.feasible and len(result.plan.routes) == 2 and not result.search["notes"]
    assert result.objective == simulate(path, result, [*config, TRAFFIC]).objective


def test_on_time_holds_on_days_that_the_search_never_saw():
    config = [TRAFFIC, {"uncertainty": {"on_time": 0.9}, "stop": {"evaluations": 1000}}]
    instance = generate(20, tightness=0.95, seed=5)
    result = solve(instance, config, overrides={"fleet.vehicles": 8})
    days = simulate(instance, result, config, overrides={"fleet.vehicles": 8}, seed=9)
    assert result.feasible and 0.9 < min(days.on_time.values()) < 0.99
    plain = evaluate(instance, solve(instance, SHORT), config)
    assert {each.kind for each in plain.costing.violations} == {"on_time"}


@pytest.mark.parametrize("costs", [[], ["spoilage"]])
def test_a_sketch_on_all_days_differs_only_by_its_plugins(costs):
    """It takes those as they are on the planned day."""
    risk = {"travel_time": {"name": "lognormal", "cv": 0.4}, "scenarios": 16}
    case = case_of(generate(20, seed=1), model__costs=costs, uncertainty=risk)
    scorer, stops = Scorer(case), [1, 2, 3, 4, 5]
    route = new_route(scorer.data)
    route.count, route.stops[:5] = 5, stops
    sketched, walked = _sketch_and_walk(scorer.data, route)
    plain = Scorer(case_of(case.instance, uncertainty=risk))
    terms = case_of(case.instance, model__costs=costs).cost(one_route(stops)).terms
    assert sketched == pytest.approx(_sketch_and_walk(plain.data, route)[1] + sum(terms.values()))
    assert (sketched == pytest.approx(walked, rel=1e-9)) == (not costs)


@entry
def _sketch_and_walk(data, route):
    return sketch(data, route, 0.0).cost, walk_completed(data, route, 0.0)[0].cost


def test_with_no_spread_the_plan_and_cost_are_the_certain_ones():
    none = {"uncertainty": {"travel_time": {"name": "lognormal", "cv": 0}}}
    certain, same = (solve("zhu2020", [SHORT, *more]) for more in ([], [none]))
    assert (certain.plan, certain.objective) == (same.plan, same.objective)
    assert simulate("zhu2020", certain, none, samples=9).interval == pytest.approx(
        [same.objective] * 2
    )


def test_plugins_of_each_kind_see_the_days(table, write):
    path = write(
        "mine.py",
        "from metaroute import component\n"
        "@component('distribution')\n"
        "def jam(rng, mean, *, size: float = 0.5):\n"
        "    return mean * rng.choice([1 - size, 1 + size], mean.shape)\n"
        "@component('objective')\n"
        "def squared(costing):\n"
        "    return costing.stops[0].arrival ** 2\n",
    )
    check_component("distribution", "jam", plugins=[path])
    risk = {"travel_time": "jam", "scenarios": 4, "samples": 400}
    config = {"plugins": [path], "uncertainty": risk, "stop": {"evaluations": 20}}
    result = solve(table("A,10,0,1\n"), [config, {"model": {"objective": "squared"}}])
    assert result.trace[-1][2] == pytest.approx(125, rel=0.01)
    assert result.objective == pytest.approx(125, rel=0.1)
    with pytest.raises(PluginError, match="'jam' drew -1"):
        solve("t.csv", config, overrides={"uncertainty.travel_time.size": 2})


@pytest.mark.parametrize(
    ("risk", "more", "cause"),
    [
        ({"travel_time": {"name": "lognormal", "cv": -0.1}}, {}, r"travel_time.cv: -0.1 is not"),
        ({"service": "poisson"}, {}, "poisson is for demands"),
        ({"demand": "poison"}, {}, "did you mean 'poisson'"),
        ({"on_time": 90}, {}, "on_time: 90 is not valid"),
        ({"demand": "poisson"}, {"fleet": {"battery": {"capacity": 99}}}, "with fleet.battery"),
        ({"demand": "poisson"}, {"algorithm": "milp"}, "uncertainty"),
    ],
)
def test_bad_settings_are_named(table, risk, more, cause):
    with pytest.raises(InputError, match=f"(?i){cause}"):
        solve(table("A,10,0,1\n"), [{"uncertainty": risk}, more])


def test_the_commands_and_their_files(write):
    write("risk.yaml", json.dumps(TRAFFIC | SHORT))
    done = command("solve", "zhu2020", "-c", "risk.yaml", "--out", "plan")
    assert "expected loaded_distance" in done.stdout and Path("plan/arrivals.png").exists()
    saved = json.loads(Path("plan/result.json").read_text("utf-8"))
    assert load_result("plan").objective == saved["objective"] > saved["cost"]["loaded_transport"]
    done = command(
        "simulate", "zhu2020", "plan/plan.sol", "-c", "risk.yaml", "--json", "--out", "s"
    )
    printed = json.loads(done.stdout)
    assert printed == json.loads(Path("s/simulation.json").read_text("utf-8"))
    assert printed["objective"] == saved["objective"] and len(printed["on_time"]) == 18


def test_its_keys_work_in_a_grid(write):
    grid = {"uncertainty.travel_time.cv": [0.1, 0.6]}
    spec = {"instances": ["zhu2020"], "seeds": 1, "grid": grid, "compare_under": "own"}
    calm, wild = run_experiment(spec | TRAFFIC | SHORT | {"variants": ["memetic"]}, "out").rows
    assert 400 < calm["objective"] < wild["objective"]


def test_a_proven_optimum_under_random_demands(data):
    result = solve(data / "random-demand/P-n16-k8/case.yaml", {"stop": {"evaluations": 5000}})
    assert result.objective == pytest.approx(512.82, abs=0.005)
