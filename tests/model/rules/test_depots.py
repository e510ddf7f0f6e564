"""Depots that a plan opens, reloads at and ends at."""

import json
import pickle
import random
from pathlib import Path

import pytest
from support import assert_optimal, random_case, random_plan

from metaroute import InputError, Plan, Route, Run, evaluate, load_result, solve
from metaroute.io.output.plans import format_plan, plan_of_result, read_plan
from metaroute.io.output.results import costing_record
from metaroute.search.solver import search

LINE = """id,kind,x,y,demand,opening_cost,depot_capacity,earliest
West,depot,0,0,,10,,
East,depot,100,0,,30,1,150
a,customer,90,0,1,,,
b,customer,110,0,1,,,
"""
ONE_VAN = {"fleet": {"depot": "West", "vehicles": 1, "capacity": 1, "multi_trip": True}}
STOP = {"stop": {"evaluations": 2000}}
FEATURES = [
    ["reloads_at"],
    ["any_end"],
    ["choose_depots"],
    ["reloads_at", "any_end", "choose_depots"],
]


@pytest.fixture
def line(write):
    return write("line.csv", LINE)


@pytest.mark.parametrize("config", ["memetic", "sa-ga", "alns", "tabu"])
@pytest.mark.parametrize(
    ("settings", "cost"),
    [
        ({}, 400),
        ({"fleet.reloads_at": "any_depot"}, 220),
        ({"fleet.ends_at": "any_depot"}, 300),
        ({"fleet.reloads_at": ["East"], "fleet.ends_at": ["West", "East"]}, 120),
        ({"fleet.reloads_at": "any_depot", "model.choose_depots": True}, 260),
    ],
)
def test_by_hand(line, config, settings, cost):
    result = solve(line, [config, ONE_VAN, STOP], overrides=settings)
    assert result.feasible and result.objective == pytest.approx(cost)


def test_a_reload_elsewhere_shows_in_every_output(line):
    settings = {"fleet.reloads_at": "any_depot", "fleet.ends_at": "any_depot"}
    result = solve(line, [ONE_VAN, STOP, {"model": {"costs": ["fuel"]}}], overrides=settings)
    result.save("out")
    assert Path("out/plan.sol").read_text("utf-8").startswith("Route #1: 2 1 3 1\n")
    first, second = json.loads(Path("out/result.json").read_text("utf-8"))["vehicles"][0]["trips"]
    assert (first["ends_at"], second["depot"], second["departure"]) == ("East", "East", 150)
    assert [row["depot"] for row in result.timetable()] == ["West", "East"]
    assert load_result("out").plan == result.plan == pickle.loads(pickle.dumps(result.plan))
    with pytest.raises(InputError, match="East is not one at which '1' may reload"):
        evaluate(line, "out/result.json", ONE_VAN, overrides={"fleet.ends_at": "any_depot"})


def test_a_route_without_a_choice_of_reloads_is_still_a_pair():
    vehicle_type, trips = Route(0, ((1,), (2,)))
    assert (vehicle_type, trips) == Route(0, ((1,), (2,)), ()) != Route(0, trips, (0,))
    assert Route(0, ((2,), (3,), (4,)), (0, 1)).without({2}) == Route(0, ((3,), (4,)), (1,))


def test_opening_costs_count_only_when_asked_for(line):
    plan = Plan((Route(1, ((2, 3),)),))
    plain = evaluate(line, plan)
    assert plain.feasible and plain.objective == 40
    assert any("set model.choose_depots: true" in note for note in plain.notes)
    chosen = evaluate(line, plan, {"model": {"choose_depots": True}}).to_dict()
    assert (chosen["objective"], chosen["opened"], chosen["cost"]["opening"]) == (70, ["East"], 30)
    assert [each["message"] for each in chosen["violations"]] == ["depot East ships 2, and can 1"]


@pytest.mark.parametrize("seed", range(80))
@pytest.mark.sampled(every=7)
def test_the_optimum_of_small_cases(seed):
    case = random_case(seed, 3, features=FEATURES[seed % 4], stop={"evaluations": 4000})
    assert_optimal(case, case.cost(search(Run(case, 0))))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.sampled(every=3)
def test_plans_come_back_from_their_files(seed, write):
    case = random_case(seed, 7, features=FEATURES[seed % 4])
    costing = case.cost(random_plan(case.problem, random.Random(seed)))
    read = read_plan(write("plan.sol", format_plan(costing)), case.problem)
    assert sorted(read.routes) == sorted(costing.plan.routes)
    assert plan_of_result(costing_record(costing), case.problem) == costing.plan


@pytest.mark.parametrize(
    ("table", "settings", "cause"),
    [
        (LINE.replace("10,,", "10,0.5,"), {}, "the depots can ship 1.5 in all, of 2"),
        (
            LINE.replace("10,,", "10,1.5,")
            .replace("90,0,1", "90,0,1.5")
            .replace("0,1,,,\n", "0,1.6,,,\n")
            .replace("30,1,", "30,1.59,"),
            {},
            "exceeds every depot_capacity",
        ),
        (LINE.replace("10,,", "-1,,"), {}, "row 2, column 'opening_cost': -1 is negative"),
        (LINE.replace("90,0,1,,", "90,0,1,5,"), {}, "only a depot can have one"),
        ("id,x,y\ndepot,0,0\na,1,1\n", {}, "needs an opening_cost or depot_capacity column"),
        (LINE, {"fleet.ends_at": ["Eas"]}, "no depot 'Eas'; did you mean 'East'"),
        (LINE, {"fleet.reloads_at": "any", "fleet.multi_trip": True}, "no depot 'any'"),
        (LINE, {"fleet.reloads_at": "any_depot"}, "set fleet.multi_trip: true"),
        (LINE, {"algorithm": {"name": "milp"}}, "milp cannot handle model.choose_depots"),
    ],
)
def test_bad_input(write, table, settings, cause):
    with pytest.raises(InputError, match=cause):
        solve(write("t.csv", table), overrides={"model.choose_depots": True} | settings)


def test_prins_file_is_read_as_it_is_and_solved(data, write):
    path = data / "location" / "coord20-5-1.dat"
    result = solve(path, {"stop": {"evaluations": 30_000}})
    assert result.objective == 54793
    assert evaluate(path.with_suffix("") / "case.yaml", result).objective == 54793
    with pytest.raises(InputError, match="33 values should follow their positions, but 32 do"):
        solve(write("cut.dat", path.read_text("utf-8").rstrip()[:-1]))


def test_sa_ga_chooses_depots_through_split(data):
    config = ["sa-ga", {"algorithm": {"decoder": "split"}, "stop": {"evaluations": 20_000}}]
    result = solve(data / "location" / "coord20-5-1.dat", config)
    assert result.feasible and result.to_dict()["opened"] == ["D2", "D3", "D5"]


@pytest.mark.extras
def test_pyvrp_gets_the_reload_depots(line):
    pytest.importorskip("pyvrp")
    settings = {"fleet.reloads_at": "any_depot", "stop.evaluations": 200}
    result = solve(line, ["pyvrp", ONE_VAN], overrides=settings)
    assert result.objective == 220 and result.plan.routes[0].reloads == (1,)
