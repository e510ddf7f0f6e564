"""The kernels against the reference, on random cases with every feature of the model."""

import random
from itertools import pairwise, product
from math import inf

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import case_of, random_case, random_plan

from metaroute import Plan, Route, generate
from metaroute.bridge.editor import Editor
from metaroute.bridge.scorer import Scorer
from metaroute.kernels.compiler.jit import entry
from metaroute.kernels.costing.data import Data
from metaroute.kernels.decoding import cuts
from metaroute.kernels.editing.workspace import TIE_BREAK
from metaroute.kernels.improving import moves
from metaroute.model.checks import plan_faults
from metaroute.model.instance import Instance, Place
from metaroute.search.run import Run

seeds = st.integers(0, 2**32)


@entry
def try_move(work, move, u, v):
    return moves.try_move(work, move, u, v, 1e30, False)


def assert_scores_agree(case, run, plan):
    costing = case.cost(plan)
    expected = (costing.objective, costing.violation, costing.satisfaction)
    assert run.scorer.score(plan) == pytest.approx(expected, rel=1e-9, abs=1e-7)


@given(seeds)
@settings(max_examples=300)
def test_the_evaluator_equals_the_reference(seed):
    case, rng = random_case(seed), random.Random(seed)
    run = Run(case, 0)
    for _ in range(5):
        assert_scores_agree(case, run, random_plan(case.problem, rng))


@pytest.mark.parametrize("rounding", ["exact", "nearest", "truncate", "up", "down"])
@pytest.mark.parametrize("objective", ["total_distance", "loaded_distance"])
def test_arcs_computed_on_demand_equal_the_reference(rounding, objective):
    case = case_of(
        generate(400),
        travel__rounding=rounding,
        model__objective=objective,
        model__time_returns=False,
    )
    run = Run(case, 0)
    assert not run.scorer.data.tabulated
    assert_scores_agree(case, run, random_plan(case.problem, random.Random(0)))


def test_great_circles_equal_the_reference():
    places = (Place("D", True, -0.1276, 51.5072), Place("1", False, 2.3522, 48.8566))
    case = case_of(Instance("London to Paris", places, geographic=True))
    assert case.problem.travel.distance(0, 1) == pytest.approx(343.5, abs=0.5)
    assert_scores_agree(case, Run(case, 0), Plan((Route(0, ((1,),)),)))


def decoded(run, method, order):
    return run.scorer.decode(cuts.new_decoding(run.scorer.data, method), order)


@given(seeds)
@settings(max_examples=200)
def test_decoders_keep_the_order_within_trips_and_serve_everyone(seed):
    run = Run(random_case(seed), 0)
    problem = run.problem
    order = random.Random(seed).sample(range(len(problem.customers)), len(problem.customers))
    for method in (cuts.GREEDY, cuts.GREEDY_BY_LOAD, cuts.SPLIT):
        plan = decoded(run, method, order)
        assert not list(plan_faults(problem, plan))
        trips = sorted(
            (trip for route in plan.routes for trip in route.trips),
            key=lambda trip: order.index(trip[0] - problem.customers.start),
        )
        served = [each for each in order if each + problem.customers.start in plan.customers]
        assert [stop - problem.customers.start for trip in trips for stop in trip] == served
        assert all(
            problem.fleet[route.vehicle_type].multi_trip or len(route.trips) == 1
            for route in plan.routes
        )


@pytest.mark.parametrize("windows", ["hard", "soft"])
@pytest.mark.parametrize("method", [cuts.GREEDY, cuts.GREEDY_BY_LOAD])
def test_the_quick_greedy_cut_equals_the_general_one(windows, method):
    instance, fleet = generate(60), {"vehicles": None, "multi_trip": False}
    quick, general = (
        Run(case_of(instance, fleet=fleet | {"max_distance": limit}, model__windows=windows), 0)
        for limit in (None, 1e9)
    )
    for seed in range(20):
        order = random.Random(seed).sample(range(60), 60)
        assert set(decoded(quick, method, order).routes) == set(
            decoded(general, method, order).routes
        )


def test_the_greedy_cut_and_the_split_on_the_papers_optima():
    run = Run(case_of("zhu2020"), 0)
    greedy = [3, 10, 7, 18, 13, 1, 2, 4, 14, 12, 5, 11, 17, 15, 9, 16, 8, 6]
    free = [10, 7, 18, 13, 1, 2, 4, 14, 12, 5, 11, 17, 15, 3, 9, 16, 8, 6]
    for method, order, cost in ((cuts.GREEDY, greedy, 403.5724), (cuts.SPLIT, free, 400.3296)):
        plan = decoded(run, method, [each - 1 for each in order])
        assert run.scorer.score(plan).objective == pytest.approx(cost, abs=5e-5)


@pytest.mark.parametrize("seed", range(10))
def test_the_split_is_optimal_for_an_unlimited_single_trip_fleet(seed):
    run = Run(
        case_of(
            generate(8, seed=seed), fleet={"vehicles": None, "multi_trip": False, "capacity": 4}
        ),
        0,
    )
    scores = []
    for ends in product([False, True], repeat=7):
        edges = [1, *(at for at, cut in enumerate(ends, 2) if cut), 9]
        routes = (Route(0, (tuple(range(a, b)),)) for a, b in pairwise(edges))
        scores.append(run.scorer.score(Plan(tuple(routes))))
    found = run.scorer.score(decoded(run, cuts.SPLIT, range(8)))
    assert found.objective == pytest.approx(
        min(each.objective for each in scores if not each.violation)
    )


def weighed_by_the_reference(case, work, plan):
    """None where the search counts lateness as time warp, which the reference does not know."""
    costing = case.cost(plan)
    amounts = {
        kind: sum(each.amount for each in costing.violations if each.kind == kind)
        for kind in ("capacity", "satisfaction", "skills", "arc", "backhauls")
    }
    overload = sum(each.weight for each in costing.violations if each.kind == "capacity")
    if any(each.kind not in amounts for each in costing.violations):
        return None
    count = len(case.problem.customers)
    prices = (
        work.load_weight * overload * case.problem.scales.load
        + work.limit_weight * (amounts["skills"] + amounts["arc"] + amounts["backhauls"])
        + work.satisfaction_weight * count * amounts["satisfaction"]
    )
    return (
        costing.objective
        + prices
        + TIE_BREAK * work.data.cost_scale * count * (1 - costing.satisfaction)
    )


def weighed_by_the_workspace(work):
    routes = work.routes[work.ranked[: work.route_count]]
    unhappy = routes["dissatisfaction"].sum() + work.unserved
    total = (
        routes["cost"].sum()
        + work.forgone
        + work.limit_weight * routes["breach"].sum()
        + work.load_weight * routes["overload"].sum()
        + work.time_weight * routes["overtime"].sum()
    )
    floor = work.satisfaction_weight * max(0, unhappy - work.data.allowed_dissatisfaction)
    return total + floor + TIE_BREAK * work.data.cost_scale * unhappy


@pytest.mark.thorough
def test_each_moves_predicted_change_is_its_real_change():
    against_reference = dict.fromkeys(moves.MOVES, 0)
    for seed in range(170):
        case, rng = random_case(seed, customers=9), random.Random(seed)
        editor = Editor(Scorer(case))
        editor.scale_prices(3.0)
        for _ in range(36):
            if rng.random() < 0.2 or not editor.work.route_count:
                editor.load((), rng)
            before, old = editor.plan(), weighed_by_the_workspace(editor.work)
            move = rng.choice(moves.MOVES)
            firsts = [trip[0] for route in before.routes for trip in route.trips]
            moves_trips = move in (moves.SWAP_TRIPS, moves.SWAP_DAYS) and len(firsts) > 1
            pair = rng.sample(firsts if moves_trips else case.problem.customers, 2)
            predicted = try_move(editor.work, move, *pair)
            after = editor.plan()
            assert not list(plan_faults(case.problem, after)), (seed, move)
            if predicted == inf:
                assert sorted(after.routes) == sorted(before.routes)
                continue
            tolerance = 1e-9 * max(1e3, old, predicted)
            assert predicted == pytest.approx(
                weighed_by_the_workspace(editor.work) - old, abs=tolerance
            ), (seed, move)
            values = [weighed_by_the_reference(case, editor.work, plan) for plan in (before, after)]
            if None not in values:
                assert predicted == pytest.approx(values[1] - values[0], abs=tolerance), (
                    seed,
                    move,
                )
                against_reference[move] += 1
    assert min(against_reference.values()) > 20, against_reference


@given(seeds)
@settings(max_examples=200)
def test_ruin_and_recreate_keeps_the_plan_whole_and_its_totals_true(seed):
    case, rng = random_case(seed), random.Random(seed)
    editor = Editor(Scorer(case))
    state = editor.annealer
    editor.load(random_plan(case.problem, rng).routes, rng)
    for temperature in (1e6, 10.0, 0.0):
        editor.anneal(20, temperature)
        plan = editor.plan()
        assert not list(plan_faults(case.problem, plan))
        assert not {"fleet", "multi_trip"} & {each.kind for each in case.cost(plan).violations}
        if (expected := weighed_by_the_reference(case, editor.work, plan)) is not None:
            assert weighed_by_the_workspace(editor.work) == pytest.approx(
                expected, rel=1e-9, abs=1e-6
            )
    assert case.cost(editor.best()).feasible == (state.best_violation == 0)


@pytest.mark.parametrize("windows", ["hard", "soft"])
def test_an_insertion_takes_the_cheapest_position(windows):
    for seed in range(25):
        fleet = {"vehicles": None, "multi_trip": False}
        case = case_of(generate(12, seed=seed), fleet=fleet, model__windows=windows)
        editor, rng = Editor(Scorer(case)), random.Random(seed)
        editor.annealer.blink = 0.0
        editor.scale_prices(1e9)
        routes = [
            route for each in editor.construct(rng).routes if (route := each.without({1})).trips
        ]
        options = [[*routes, Route(0, ((1,),))]]
        for at, (_, (trip,)) in enumerate(routes):
            options += [
                [*routes[:at], Route(0, ((*trip[:k], 1, *trip[k:]),)), *routes[at + 1 :]]
                for k in range(len(trip) + 1)
            ]
        least = min(
            each.objective
            for option in options
            if (each := case.cost(Plan(tuple(option)))).feasible
        )
        assert case.cost(editor.complete(routes, rng)).objective == pytest.approx(least)


def test_the_tree_finds_the_same_neighbours(monkeypatch):
    rng = random.Random(0)
    places = [Place(str(at), at == 0, rng.random(), rng.random()) for at in range(400)]
    case = case_of(Instance("square", tuple(places)))
    compared = Run(case, 0).scorer.neighbours
    monkeypatch.setattr("metaroute.bridge.neighbours._MOST_COMPARED", 10)
    assert np.array_equal(Run(case, 0).scorer.neighbours, compared)


def test_neighbours_are_the_nearest_in_order():
    places = (Place("D", True, 0, 0), *(Place(str(x), False, x, 0) for x in (1, 2, 4, 8)))
    neighbours = Run(case_of(Instance("line", places)), 0).scorer.neighbours
    assert np.array_equal(neighbours[1:], [[2, 3, 4], [1, 3, 4], [2, 1, 4], [3, 2, 1]])


def test_a_kernel_may_assign_only_the_fields_declared_as_changing():
    @numba.njit
    def note_fault(data):
        data.faulty_vehicle = 3

    @numba.njit
    def add_customer(data):
        data.customers += 1

    data = Data()
    note_fault(data)
    assert data.faulty_vehicle == 3
    with pytest.raises(Exception, match=r"may not assign Data\.customers"):
        add_customer(data)
