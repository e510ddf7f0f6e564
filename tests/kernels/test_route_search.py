"""Costs and limits count in every decoder and move, as the reference has them."""

import random
from itertools import islice, pairwise, product

import pytest
from random_plugins import COUNT, random_plugin_case
from support import assert_optimal, case_of, every_plan, random_plan
from weighing import assert_score_is_the_references, kernel_holds

from metaroute import Plan, Route, Run, component, generate, make_toolbox, solve
from metaroute.api import solve_case
from metaroute.engine.editing.editor import Editor
from metaroute.engine.scorer import Scorer
from metaroute.kernels.decoding import cuts
from metaroute.model.checks import plan_faults
from metaroute.search.solver import search

SINGLE_TRIPS = {"vehicles": None, "multi_trip": False}


@component("cost")
def by_the_mile(route):
    return route.distance


@component("cost")
def reward_for_driving(route):
    return -2 * route.distance


@component("limit")
def load_in_any_unit(route, *, unit: float = 1.0):
    return unit * (route.legs[0].load - 4)


def scores(costing):
    return pytest.approx((costing.objective, costing.violation, costing.satisfaction), 1e-9, 1e-7)


@pytest.mark.parametrize("plugin", range(COUNT))
@pytest.mark.sampled(every=9)
def test_compiled_equals_the_reference(plugin):
    for seed in range(plugin, 12 * COUNT, COUNT):
        case, rng = random_plugin_case(seed), random.Random(seed)
        scorer = Scorer(case)
        assert not scorer.notes
        for _ in range(5):
            plan = random_plan(case.problem, rng)
            assert_score_is_the_references(scorer.score(plan), case.cost(plan))


def test_on_arcs_computed_on_demand():
    config = {"model": {"costs": ["fuel", "spoilage"], "objective": "loaded_distance"}}
    case = case_of(generate(400), config, stop__evaluations=300)
    assert not Scorer(case).data.arcs.tabulated
    result = solve_case(case)
    assert result.trace[-1][2] == pytest.approx(result.objective)


@pytest.mark.parametrize("first", range(0, 120, 20))
@pytest.mark.thorough
def test_the_workspace_keeps_true_totals(first):
    for seed in range(first, first + 20):
        case, rng = random_plugin_case(seed), random.Random(seed)
        editor = Editor(Scorer(case))
        editor.load(random_plan(case.problem, rng).routes, rng)
        for temperature in (1e6, 10.0, 0.0):
            editor.anneal(70, temperature)  # so the prices change
            plan, state, work = editor.plan(), editor.annealer, editor.work
            holds, rate = None, work.timing_rate
            if work.data.best_departure:
                holds = [kernel_holds(route, work.data, rate) for route in plan.routes]
            costing = case.cost(plan, holds)
            assert not list(plan_faults(case.problem, costing.plan))
            limits = [*case.problem.limit_scales, "skills", "arc", "backhauls"]
            breach = sum(each.weight for each in costing.violations if each.kind in limits)
            assert (state.total.cost, state.total.breach) == pytest.approx(
                (costing.objective, breach), 1e-9, 1e-6
            )
        if not state.best_violation or not work.data.best_departure:
            assert case.cost(editor.best()).feasible == (state.best_violation == 0)


@pytest.mark.parametrize("seed", range(72))
@pytest.mark.sampled(every=9)
def test_memetic_matches_brute_force(seed):
    sizes = range(2 + seed % 4, 1, -1)
    cases = (random_plugin_case(seed, size, stop={"evaluations": 5000}) for size in sizes)
    case = next(x for x in cases if not list(islice(every_plan(x.problem), 12_000, 12_001)))
    plan, rules = search(run := Run(case, 0)), case.problem.rules
    if rules.best_departure and rules.min_satisfaction:
        # Under plugins and a floor, the kernels' timetable may cost more than the reference's.
        scores = map(run.scorer.score, every_plan(case.problem))
        assert not any(map(run.incumbent.is_beaten_by, scores))
    else:
        assert_optimal(case, case.cost(plan))


@pytest.mark.thorough
def test_the_search_goes_against_the_built_in_costs_if_a_plugin_says_so():
    config = {"fleet": SINGLE_TRIPS | {"vehicles": 1, "capacity": None}}
    config["model"] = {"costs": "reward_for_driving", "penalty": {"early": 0, "late": 0}}
    case = case_of(generate(7), config, stop__evaluations=3000)
    tours = (plan for plan in every_plan(case.problem) if len(plan.routes) == 1)
    longest = min(case.cost(plan).objective for plan in tours)
    assert solve_case(case).objective == pytest.approx(longest) and longest < 0


def decoded(scorer, method, order):
    return scorer.decode(scorer.decoding(method), order)


@pytest.mark.parametrize("first", range(0, 120, 40))
@pytest.mark.thorough
def test_decoders_serve_everyone_in_order(first):
    for seed in range(first, first + 40):
        scorer = Scorer(random_plugin_case(seed))
        customers = scorer.problem.customers
        order = random.Random(seed).sample(customers, len(customers))
        for method in (cuts.GREEDY, cuts.GREEDY_BY_LOAD, cuts.SPLIT):
            plan = decoded(scorer, method, [each - customers.start for each in order])
            trips = [trip for route in plan.routes for trip in route.trips]
            trips.sort(key=lambda trip: order.index(trip[0]))
            assert [stop for trip in trips for stop in trip] == [
                each for each in order if each in plan.customers
            ]


@pytest.mark.parametrize("method", [cuts.GREEDY, cuts.SPLIT])
@pytest.mark.parametrize("windows", ["hard", "soft"])
def test_walked_cuts_equal_those_from_running_totals(method, windows):
    idle = {"model__limits": {"name": "most_stops", "stops": 99}}
    quick, walked = (
        Scorer(case_of(generate(30), model__windows=windows, fleet__vehicles=None, **extra))
        for extra in ({}, idle)
    )
    for seed in range(10):
        order = random.Random(seed).sample(range(30), 30)
        one, other = (quick.score(decoded(each, method, order)) for each in (quick, walked))
        assert one == pytest.approx(other)


@pytest.mark.parametrize("seed", range(6))
def test_the_split_is_optimal_under_costs_and_limits(seed):
    model = {
        "costs": [{"name": "fuel", "per_load": 2}],
        "limits": [{"name": "most_stops", "stops": 3}],
    }
    scorer = Scorer(case_of(generate(8, seed=seed), fleet=SINGLE_TRIPS, model=model))
    options = []
    for ends in product([False, True], repeat=7):
        edges = [1, *(at for at, cut in enumerate(ends, 2) if cut), 9]
        plan = Plan(tuple(Route(0, (tuple(range(a, b)),)) for a, b in pairwise(edges)))
        options.append(scorer.score(plan))
    least = min(each.objective for each in options if not each.violation)
    assert scorer.score(decoded(scorer, cuts.SPLIT, range(8))).objective == pytest.approx(least)


@pytest.mark.parametrize("decoder", ["greedy", "split"])
def test_a_decoder_passes_over_vehicles_that_a_limit_has_used_up(decoder):
    overrides = {
        "fleet": {"vehicles": 3, "capacity": 3},
        "model.limits": {"name": "most_stops", "stops": 6},
        "model.min_satisfaction": 0,
        "algorithm.decoder": decoder,
    }
    toolbox = make_toolbox("zhu2020", "ga", overrides=overrides, seed=0)
    for individual in toolbox.population(n=20):
        assert [len(route.customers) for route in toolbox.decoder(individual).routes] == [6] * 3


@pytest.mark.parametrize("preset", ["sa-ga", "memetic"])
def test_a_limits_unit_makes_no_difference(preset):
    results = [
        solve(
            generate(25),
            [preset, {"fleet": SINGLE_TRIPS, "stop": {"evaluations": 2000}}],
            overrides={"model.limits": {"name": "load_in_any_unit", "unit": unit}},
        )
        for unit in (2.0**-40, 1.0, 2.0**40)
    ]
    assert results[0].plan == results[1].plan == results[2].plan
    assert max(trip.load for trip in results[0].costing.trips) <= 4 + 1e-6


def test_distance_as_a_plugin_reaches_the_proven_optimum():
    model = {"costs": "by_the_mile"}
    optimum = solve(generate(11), "exact")
    own = solve(
        generate(11), {"model": model, "travel": {"cost": 0}, "stop": {"evaluations": 8000}}
    )
    assert own.objective == pytest.approx(optimum.objective)


@pytest.mark.parametrize("part", ["local_search", "set_partitioning"])
def test_the_other_improvements_count_costs_and_limits(part):
    model = {"costs": "reward_for_driving", "limits": {"name": "most_stops", "stops": 3}}
    case = case_of(
        generate(6),
        {"fleet": SINGLE_TRIPS, "model": model, "stop": {"evaluations": 10**6}},
        algorithm__improvement=part,
    )
    run = Run(case, 0)
    run.population_size, run.budget.generation = 2, 1
    improve = case.config.algorithm.options["improvement"][0].build(run)
    plans = [plan for plan in every_plan(case.problem) if len(plan.routes) > 1]
    start = Plan((Route(0, ((1, 2, 3),)), Route(0, ((4, 5, 6),))))
    run.offer(start)
    for plan in plans:
        run.announce(plan)
    run.budget.evaluations = 500_000
    improved = case.cost(improve(start, run.rng))
    assert improved.feasible and improved.objective < case.cost(start).objective
    if part == "set_partitioning":
        least = min(
            each.objective for plan in plans if not (each := run.scorer.score(plan)).violation
        )
        assert improved.objective == pytest.approx(least)
