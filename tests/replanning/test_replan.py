"""Planning again during the day."""

import json
import random
from math import inf
from pathlib import Path

import pytest
from random_plugins import random_plugin_case
from random_rules import RARER_FEATURES, USUAL_FEATURES
from support import command, random_case

from metaroute import (
    InputError,
    Plan,
    Route,
    component,
    evaluate,
    generate,
    load_result,
    replan,
    solve,
)
from metaroute.api import solve_case
from metaroute.model.costing import Costing
from metaroute.search.solver import search

SHORT = {"stop": {"evaluations": 1000}}
QUICK = {"overrides": {"stop.evaluations": 300}}
LINE = "id,x,y,demand\nDepot,0,0,\nA,10,0,1\nB,20,0,1\nC,30,0,1\n"


@pytest.fixture
def line(write):
    """One vehicle serves A, B and C at 10, 20 and 30."""

    def planned(**fleet):
        plan = Plan((Route(0, ((1, 2, 3),)),))
        return evaluate(write("t.csv", LINE), plan, {"fleet": {"vehicles": 1} | fleet})

    return planned


def order(name, x, **more):
    return {"id": name, "x": x, "y": 0, "demand": 1} | more


def test_new_goods_leave_a_depot_no_earlier_than_now(line):
    result = replan(line(multi_trip=True), 15, [order("N", 25)], **QUICK)
    assert [[x.customer for x in trip.stops] for trip in result.costing.trips] == [[*"ABC"], ["N"]]
    assert result.feasible and result.objective == 110
    other = replan(line(vehicles=2), 15, [order("N", 25)], **QUICK)
    assert [shift.start for shift in other.costing.shifts] == [0, 15]


def test_a_new_pickup_joins_the_trip_that_is_under_way(write):
    path = write("t.csv", LINE.replace("demand", "demand,pickup"))
    standing = evaluate(path, Plan((Route(0, ((1, 2, 3),)),)), {"model": {"pickups": True}})
    result = replan(standing, 15, [order("N", 12, demand=0, pickup=1)], **QUICK)
    assert [each.customer for each in result.costing.stops] == [*"ABCN"] and result.objective == 60


def test_cancelled_goods_ride_back(line):
    result = replan(line(), 15, cancel=["C"], **QUICK)
    (trip,) = result.costing.trips
    assert result.objective == 40 and [trip.load, *(x.load for x in trip.stops)] == [3, 2, 1]


def test_the_only_customer_with_a_prize_may_cancel(write):
    path = write("t.csv", "id,x,y,demand,prize\nDepot,0,0,,\nA,10,0,1,\nB,20,0,1,50\n")
    standing = evaluate(path, Plan((Route(0, ((1, 2),)),)), {"model": {"unserved_cost": "prize"}})
    replan(standing, 5, cancel=["B"], **QUICK).save("out", figures=False)
    later = replan("out", 6, [order("N", 90, prize=7)], **QUICK)
    assert later.objective == 20 + 7


def test_a_limit_counts_what_is_past(write):
    path = write("t.csv", LINE.replace("demand", "demand,pickup"))
    model = {"pickups": True, "limits": [{"name": "most_stops", "stops": 3}]}
    standing = evaluate(path, Plan((Route(0, ((1, 2, 3),)),)), {"model": model})
    result = replan(standing, 15, [order("N", 12, demand=0, pickup=1)], **QUICK)
    assert result.feasible and len(result.plan.routes) == 2


@pytest.mark.parametrize("seed", range(18))
@pytest.mark.sampled(every=18)
def test_compiled_plugins_see_the_past_as_the_reference_does(seed, monkeypatch):
    runs = []
    monkeypatch.setattr(
        "metaroute.replanning.replan.search", lambda run: runs.append(run) or search(run)
    )
    fleet = {"fleet__multi_trip": True, "fleet__vehicles": 3, "model__departure": "earliest"}
    case = random_plugin_case(seed, 12, features=["pickups"], stop={"evaluations": 300}, **fleet)
    standing = solve_case(case)
    for stop in sorted(standing.costing.stops, key=lambda each: each.departure)[:6]:
        replan(standing, max(0.0, stop.departure) + 0.01, **QUICK)
    assert any(x.legs for run in runs for x in run.problem.rules.sequel.beginnings)
    for run in runs:
        costing = Costing(run.problem, run.best)
        assert not run.scorer.calls_python and costing.feasible == (not run.best_score.violation)
        assert run.best_score.objective == pytest.approx(costing.objective)


def test_a_plugin_that_fails_on_the_whole_day_is_named(write, own_components):
    @component("cost")
    def three_at_most(route):
        return 1 / (4 - route.customer_count)

    path = write("t.csv", LINE.replace("demand", "demand,pickup"))
    model = {"pickups": True, "costs": ["three_at_most"]}
    standing = evaluate(path, Plan((Route(0, ((1, 2, 3),)),)), {"model": model})
    with pytest.raises(InputError, match=r"(?s)three_at_most.*division by zero"):
        replan(standing, 15, [order("N", 12, demand=0, pickup=1)], **QUICK)


ROUNDING = 1e-9  # a loading that starts at the very moment has not begun


def done_by(result, at):
    """For each vehicle, all that it has begun: loadings, drives with their stops, and breaks."""
    days = set()
    for shift in result.costing.shifts:
        events = [("break", x.start) for x in shift.breaks if x.start < at]
        for trip in (
            x for x in shift.trips if x.departure - shift.vehicle.loading_time < at - ROUNDING
        ):
            events.append(("load", trip.origin, trip.departure, trip.load, *trip.other_loads))
            for leaves, x in zip(trip.departures, trip.visits, strict=True):
                facts = (x.customer, x.arrival, x.start, x.departure, x.load, x.charge, x.charged)
                events += [(leaves, *facts)] * (leaves < at)
            if trip.visits[-1].departure < at and trip.destination >= 0:
                events.append(("back", trip.destination, trip.end))
        rounded = (
            tuple(x if isinstance(x, str) else round(x + 1e-7, 4) for x in e) for e in events
        )
        days.add((shift.vehicle.name, *rounded) if events else None)
    return days - {None}


def trips_of(result, at):
    """For each customer whose goods are loaded by then, the first stop of their trip."""
    problem = result.costing.problem
    return {
        (x.customer, problem.places[x.place].part): trip.stops[0].customer
        for shift in result.costing.shifts
        for trip in shift.trips
        for x in trip.stops
        if trip.departure - shift.vehicle.loading_time < at - ROUNDING
        if any(problem.places[x.place].demands) and x.place not in problem.partners
    }


@pytest.mark.parametrize("first", range(0, 120, 10))
@pytest.mark.sampled(every=12)
def test_the_past_never_changes(first, tmp_path):
    replanned = 0
    for seed in range(first, first + 10):
        rng = random.Random(seed)
        unwanted = ("backhauls", "missing", "roads", "ends_at", "reloads_at")
        features = [
            x
            for x in (*USUAL_FEATURES, *RARER_FEATURES)
            if rng.random() < 0.15 and x not in unwanted
        ]
        features = list(
            dict.fromkeys([*features, *rng.sample(["pickups", "battery", "partial"], 1)])
        )
        make = random_plugin_case if seed % 20 == 19 else random_case
        fleet = {"fleet__multi_trip": seed % 3 > 0, "fleet__vehicles": 3}
        case = make(18 * seed, 9, features=features, stop={"evaluations": 300}, **fleet)
        try:
            result = solve_case(case)
        except InputError:  # some customer is out of reach
            continue
        for at in sorted(rng.uniform(0, 200) for _ in range(3)):
            loads = dict.fromkeys(case.instance.load_kinds or ["demand"], rng.choice([0, 1]))
            new = {"id": f"new {at}", "x": rng.uniform(10, 20), "y": rng.uniform(10, 20)} | loads
            orders = [new] * (not case.instance.matrices and rng.random() < 0.7)
            later = [x.customer for x in result.costing.stops if x.arrival > at + 40]
            cancel = rng.sample(later, min(len(later), rng.choice([0, 1])))
            try:
                after = replan(result, at, orders, cancel, **QUICK)
            except InputError as error:
                assert any(
                    x in str(error)
                    for x in ("too late", "no vehicle is left", "customer new", "depot_capacity")
                )
                continue
            assert done_by(after, at) == done_by(result, at), (seed, at)
            gone = after.search["replans"][-1]["cancelled"]
            loaded = {x: trip for x, trip in trips_of(result, at).items() if x[0] not in gone}
            assert trips_of(after, at) == loaded, (seed, at)
            if result.feasible and not (orders or cancel):
                assert (after.feasible and after.objective <= result.objective + 1e-6) or (
                    len(after.plan.routes) < len(result.plan.routes)
                )
            result, replanned = after, replanned + 1
        if seed == first:
            result.save(tmp_path, figures=False)
            assert done_by(load_result(tmp_path), inf) == done_by(result, inf)
    assert replanned > 10


def test_it_never_costs_more_than_keeping_the_plan_and_inserting():
    instance, fleet = generate(25, seed=2), {"fleet": {"vehicles": 3}}
    standing = solve(instance, [SHORT, fleet])
    new = {"id": "N", "x": 12, "y": 30, "demand": 0.5, "window": "12:00-16:00"}
    result = replan(standing, "10:00", [new], overrides={"stop.evaluations": 3000})
    case, number, costs = result._case, len(standing.costing.problem.places), []
    for at, route in enumerate(routes := standing.plan.routes):
        for k in range(len(route.trips) + 1):
            trips = route.trips
            options = [(*trips[:k], (number,), *trips[k:])] + [
                (*trips[:k], (*trip[:j], number, *trip[j:]), *trips[k + 1 :])
                for trip in trips[k : k + 1]
                for j in range(len(trip) + 1)
            ]
            for each in options:
                costing = case.cost(Plan((*routes[:at], Route(0, each), *routes[at + 1 :])))
                option = type("Option", (), {"costing": costing})
                if costing.feasible and done_by(option, 10) == done_by(standing, 10):
                    costs.append(costing.objective)
    assert result.feasible and result.objective <= min(costs) + 1e-9


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--cancel", "C", "Z"], "no customer has the id 'Z'"),
        (["--cancel", "A"], "too late for A, which is served at 10.0"),
        (["--cancel", "B"], "too late for B"),
        (["--orders", "new.csv"], "the id A (row 2) is taken"),
        (["--orders", "none.csv"], "none.csv"),
        (["--at", "soon"], "at: 'soon'"),
        (["--set", "fleet.capacity=1"], "fleet.capacity: cannot change"),
    ],
)
def test_a_bad_request_is_named_and_leaves_the_result_whole(line, write, arguments, cause):
    write("new.csv", "id,x,y,demand\nA,5,5,1\n")
    line().save("day", figures=False)
    files = {each: each.read_bytes() for each in Path("day").rglob("*.*")}
    done = command("replan", "day", "--at", "15", "--out", "day", *arguments)
    assert done.returncode == 2 and cause in done.stderr, done.stderr
    assert files == {each: each.read_bytes() for each in Path("day").rglob("*.*")}


@pytest.mark.parametrize("at", [660, "660"])
def test_minutes_are_not_taken_for_hours(line, at):
    with pytest.raises(InputError, match=r"at: 660 is ambiguous.* write 11:00"):
        replan(solve("zhu2020", SHORT), at)
    assert replan(line(), at).search["replans"][0]["at"] == 660


def test_the_command_plans_a_saved_day_again_and_again(write):
    solve("zhu2020", SHORT).save("day", figures=False)
    write("new.csv", "id,x,y,demand,window\nLate Farm,10,12,1,13:00-17:00\n")
    last = load_result("day").costing.stops[-1].customer
    quick = ["--out", "day", "--json", "--set", "stop.evaluations=300"]
    first = json.loads(
        command("replan", "day", "--at", "10:00", "--orders", "new.csv", *quick).stdout
    )
    second = json.loads(command("replan", "day", "--at", "10:05", "--cancel", last, *quick).stdout)
    assert [(x["new"], x["cancelled"]) for x in second["replans"]] == [
        (["Late Farm"], []),
        ([], [last]),
    ]
    assert load_result("day").objective == second["objective"] != first["objective"]
    assert "is before 10:05" in command("replan", "day", "--at", "9:00").stderr


def test_new_places_need_their_rows_of_a_matrix(write):
    write("t.csv", "id,kind,demand\nD,depot,\nA,customer,1\n")
    write("m.csv", ",D,A,N\nD,0,5,7\nA,5,0,9\nN,7,9,0\n")
    solve("t.csv", [SHORT, {"travel": {"distances": "m.csv"}}]).save("day", figures=False)
    assert replan("day", 1, [{"id": "N", "demand": 1}], **QUICK).objective == 10 + 14
    with pytest.raises(InputError, match="Q"):
        replan("day", 1, [{"id": "Q", "demand": 1}], **QUICK)


def test_plain_numbers_in_new_orders_stay_plain(write):
    day = solve(write("t.csv", "id,x,y,demand,window\nDepot,0,0,,\nA,10,0,1,5-40\n"), SHORT)
    later = replan(day, 2, [order("N", 3, window="30-90")], **QUICK)
    assert later.costing.problem.places[-1].latest == 90


def test_an_order_that_no_vehicle_can_take(line):
    later = replan(line(capacity=10), 12, [order("N", -4)], **QUICK)
    first, second = later.costing.trips
    assert not later.feasible and second.departure == first.end == 60
    advice = " ".join(later.notes)
    assert "turn an order down" in advice and "fleet.vehicles" not in advice


def test_a_setting_is_used_or_refused(line):
    later = replan(line(), 5, overrides={"stop.evaluations": 40}, time_limit=60)
    assert later.search["stopped_by"] == "evaluations"
    with pytest.raises(InputError, match=r"columns\.demand: .* there are none"):
        replan(line(), 5, overrides={"columns.demand": "Poids"})
