"""The reference costing, on the paper's plans and on cases small enough to check by hand."""

from math import e, inf, isfinite

import pytest
from support import ROOT, TABLE_4, case_of, one_route

from metaroute import InputError, Plan, Route, Window, evaluate, solve
from metaroute.components.model import penalties, satisfaction
from metaroute.config.yaml.text import load_yaml
from metaroute.io.grids.cells import CellParser
from metaroute.model.instance import Instance, Place


def line(*customers, depot=None):
    """Customer k stands at x = 10 k, so each leg takes 10."""
    places = [Place(str(at), x=10 * at, y=0, **each) for at, each in enumerate(customers, 1)]
    return Instance("line", (Place("D", True, 0, 0, **(depot or {})), *places))


def kinds(costing):
    return [violation.kind for violation in costing.violations]


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        ("constrained", (129.8923, 84.2744, 0.6320, 3.3851, 23.2457, 444.6174, 672.7073, 0.9444)),
        ("unconstrained", (128.9563, 79.7640, 1.9033, 7.6146, 57.1055, 455.9256, 701.8869, 0.5428)),
    ],
)
def test_table_4(write, plan, expected):
    costing = evaluate("zhu2020", write("plan.sol", TABLE_4[plan])).costing
    early, late = (sum(getattr(stop, side) for stop in costing.stops) for side in ("early", "late"))
    found = (costing.total_distance, costing.loaded_distance, early, late, costing.penalty)
    found += (costing.objective, costing.total_cost, costing.satisfaction)
    assert found == pytest.approx(expected, abs=5e-5)
    assert kinds(costing) == ([] if plan == "constrained" else ["satisfaction"])


@pytest.mark.parametrize(
    ("plan", "penalty"), [("constrained", 23.7148), ("unconstrained", 49.6199)]
)
def test_the_papers_clock_leaves_out_returns(write, plan, penalty):
    result = evaluate(
        "zhu2020", write("plan.sol", TABLE_4[plan]), overrides={"model.time_returns": False}
    )
    assert result.costing.penalty == pytest.approx(penalty, abs=5e-5)


@pytest.mark.parametrize("plan", TABLE_4)
def test_without_returns_the_printed_times_come_out(write, plan):
    printed = load_yaml(ROOT / "configs" / "paper" / "printed.yaml")[plan]["times"]
    hours = [CellParser().time(time) for trip in printed for time in trip.split()]
    path = write("plan.sol", TABLE_4[plan])
    stops = evaluate("zhu2020", path, overrides={"model.time_returns": False}).costing.stops
    assert [round(60 * stop.start) for stop in stops] == pytest.approx(
        [60 * each for each in hours], abs=3.01
    )


def test_an_early_vehicle_waits_or_serves_at_once():
    instance, rates = line({"earliest": 25, "latest": 30, "service": 1}), {"early": 2, "late": 3}
    waiting = case_of(instance, model__penalty=rates, model__waiting_cost=0.5).cost(one_route([1]))
    assert (
        waiting.stops[0].start,
        waiting.penalty,
        waiting.waiting_cost,
        waiting.satisfaction,
    ) == (25, 30, 7.5, 1)
    at_once = case_of(instance, model__penalty=rates, model__wait=False).cost(one_route([1]))
    assert (at_once.stops[0].start, at_once.penalty, at_once.satisfaction) == (10, 30, 0)


@pytest.mark.parametrize(
    ("windows", "penalty", "broken"), [("soft", 20, 0), ("mixed", 15, 1), ("hard", 0, 2)]
)
def test_kinds_of_window(windows, penalty, broken):
    case = case_of(line({"latest": 5, "hard": True}, {"latest": 5}), model__windows=windows)
    costing = case.cost(one_route([1, 2]))
    assert (costing.penalty, kinds(costing)) == (penalty, ["window"] * broken)


def test_a_soft_window_inside_hard_limits():
    costing = case_of(
        line({"latest": 5, "hard_latest": 12}, {"latest": 5, "hard_latest": 12})
    ).cost(one_route([1, 2]))
    assert costing.penalty == 5 + 15
    assert [(each.kind, each.amount) for each in costing.violations] == [("window", 8)]


def test_a_reload_resets_the_load_but_not_the_clock():
    fleet = {"capacity": 1, "multi_trip": True, "loading_time": 2, "fixed_cost": 100}
    costing = case_of(line({"demand": 1}, {"demand": 1, "release": 30}), fleet=fleet).cost(
        one_route([1], [2])
    )
    assert [(trip.departure, trip.end) for trip in costing.trips] == [(2, 22), (32, 72)]
    assert (costing.objective, costing.feasible) == (160, True)


def test_loads_compare_with_a_tolerance():
    case = case_of(line(*({"demand": each} for each in (0.1, 0.2))), fleet__capacity=0.3)
    assert case.cost(one_route([1, 2])).feasible


def test_a_limited_shift_leaves_later_but_makes_nobody_late():
    instance = line({"latest": 40}, {"earliest": 100})
    shift = case_of(instance, fleet__max_shift=90).cost(one_route([1, 2])).shifts[0]
    assert (shift.start, shift.end) == (30, 120)
    assert kinds(case_of(instance, fleet__max_shift=89).cost(one_route([1, 2]))) == ["shift"]


def test_every_hard_limit_is_reported():
    fleet = {"vehicles": 1, "capacity": 1, "max_distance": 50}
    case = case_of(line({"demand": 2}, {}, {}, depot={"latest": 59}), fleet=fleet)
    plan = Plan((Route(0, ((1,), (2,))), Route(0, ((3,),))))
    assert set(kinds(case.cost(plan))) == {
        "fleet",
        "capacity",
        "multi_trip",
        "depot_hours",
        "distance",
    }


def test_penalty_shapes():
    assert penalties.exponential(2, 3, growth=0.5) == pytest.approx(6 * (e - 1))
    assert (
        penalties.exponential(2, 3, growth=1e-12)
        == pytest.approx(6)
        == penalties.exponential(2, 3, growth=0)
    )
    huge = [penalties.exponential(each, 3, growth=5) for each in (39, 41, 1e3, 1e12)]
    assert isfinite(huge[-1]) and huge == sorted(set(huge))
    assert (penalties.quadratic(2, 3), penalties.step(2, 3, fee=10)) == (12, 16)
    assert [penalties.piecewise(each, 2, points=[(1, 1), (2, 5)]) for each in (0.5, 1.5, 3)] == [
        1,
        6,
        18,
    ]


@pytest.mark.parametrize(
    ("start", "value"),
    [(7.9, 0), (8, 0.4), (8.5, 0.7), (9, 1), (10, 1), (11, 0.7), (12, 0.4), (12.1, 0)],
)
def test_fuzzy_satisfaction(start, value):
    assert satisfaction.fuzzy(start, Window(8, 9, 10, 12, 0.6)) == pytest.approx(value)
    assert satisfaction.crisp(start, Window(8, 9, 10, 12, 0.6)) == (value > 0)


def test_ramps_of_no_width_or_no_end():
    assert satisfaction.fuzzy(8, Window(8, 8, 8, 8, 0.6)) == 1
    assert satisfaction.fuzzy(3, Window(-inf, 9, 10, inf, 0.6)) == 1


def test_impossible_customers_are_all_named():
    instance = line({"demand": 9}, {"latest": 15}, {"earliest": 90})
    with pytest.raises(InputError) as raised:
        solve(instance, {"fleet": {"capacity": 5, "max_shift": 50}, "model": {"windows": "hard"}})
    causes = ["customer 1: demand 9", "customer 2: unreachable", "customer 3: serving it alone"]
    assert all(
        cause in problem for cause, problem in zip(causes, raised.value.problems, strict=True)
    )
