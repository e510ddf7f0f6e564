"""Departures, speeds, loads, skills, optional customers and fleets: values, checks and outputs."""

import csv
import json
import random
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np
import pytest
from random_wider import WIDER
from support import assert_optimal, case_of, command, one_route, random_case, random_plan
from weighing import assert_score_is_the_references

from metaroute import Costing, InputError, Plan, Route, Run, evaluate, run_experiment, solve
from metaroute.api import solve_case
from metaroute.engine.scorer import Scorer
from metaroute.model.checks import impossible_customers
from metaroute.model.driving.timetable import drive
from metaroute.model.speeds import SpeedProfile
from metaroute.model.violations import timing_violations
from metaroute.search.solver import search

SHORT = {"stop": {"evaluations": 3000}}
FREE_WAIT = {"penalty": {"early": None}}
BEST = {"departure": "best"}
FAR_WINDOWS = "".join(
    f"{name},{x},{y},1,480,720\n"
    for name, x, y in (("A", 10, 0), ("B", 10, 10), ("C", 0, 10), ("E", 40, 5), ("F", 20, 0))
)
FOUR = "Ash,10,0,4\nBirch,12,3,4\nCedar,-30,0,4\nElm,0,25,4\n"
LINE = "Ash,10,0,1\nBirch,20,0,1\nCedar,30,0,1\nElm,-8,0,1\nFir,-16,0,1\n"


@pytest.fixture
def table(write):
    def write_table(rows, more=""):
        return write("t.csv", f"id,x,y,demand{more}\nDepot,0,0\n{rows}")

    return write_table


@pytest.mark.parametrize("preset", ["memetic", "sa-ga"])
@pytest.mark.parametrize(
    ("rows", "more", "fleet", "model", "cost"),
    [
        (FAR_WINDOWS, ",earliest,latest", {}, BEST, 91.03),
        (
            "A,10,0,1,200,260\nB,20,0,1,240,300\n",
            ",et,lt",
            {},
            BEST | FREE_WAIT | {"waiting_cost": 1},
            40,
        ),
        ("A,10,0,1,0,15\nB,12,0,1,110,200\n", ",et,lt", {"max_shift": 110}, BEST | FREE_WAIT, 31),
        (
            "A,10,0,1,0,200,0,30\nB,20,0,1,300,400\n",
            ",et,lt,et*,lt*",
            {"max_shift": 9999},
            FREE_WAIT | {"min_satisfaction": 0.9},
            40,
        ),
        (FOUR, "", {"capacity": 8}, {"unserved_cost": 1000}, 2025.97),
        (FOUR, "", {"capacity": 8}, {"unserved_cost": 1}, 4),
        (LINE, "", {"vehicles": 2, "max_distance": 35, "ends_at": "anywhere"}, {}, 46),
        (
            "Foam,10,0,50,6\nSofa,12,0,90,5\n",
            ",volume",
            {"vehicles": None, "capacity": {"demand": 900, "volume": 8}},
            {},
            44,
        ),
        (
            "A,10,0,0,9\nB,20,0,9,0\nC,30,0,0,1\n",
            ",pickup",
            {"capacity": 10},
            {"pickups": True},
            60,
        ),
        ("A,0,9,1,0\nB,0,5,0,1\nC,0,20,1,0\nD,0,12,0,1\n", ",pickup", {}, {"backhauls": True}, 40),
        ("A,10,0,1,5\nB,0,10,1,30\nC,-9,0,1,\n", ",prize", {}, {"unserved_cost": "prize"}, 37.45),
        (
            "A,10,0,1,0,50\nB,20,0,1,100,120\n",
            ",et,lt",
            {"time_cost": 2},
            BEST | {"windows": "hard"},
            200,
        ),
        ("A,10,0,1\n", "", {"time_cost": 1, "speed_factor": 4}, {}, 25),
        (
            "A,9,0,1,0,9\nB,-9,0,1,0,30\nC,10,0,1,50,60\n",
            ",et,lt",
            {"vehicles": None},
            {"windows": "hard", "vehicles_first": True},
            56,
        ),
    ],
)
def test_small_cases(table, preset, rows, more, fleet, model, cost):
    settings = {"fleet": {"vehicles": 1} | fleet, "model": model}
    result = solve(table(rows, more), [preset, SHORT, settings])
    assert result.feasible and result.objective == pytest.approx(cost, abs=0.005)
    result.save("out", figures=False)
    for plan in ("out/plan.sol", "out/result.json"):
        assert evaluate("t.csv", plan, "out/config.yaml").objective == result.objective


@pytest.mark.parametrize("preset", ["memetic", "sa-ga"])
@pytest.mark.parametrize("none", ["", "inf", "null", "-"])
def test_missing_arcs(write, preset, none):
    text = ",Y,A,B,C,E\nY,0,12,?,?,9\nA,12,0,7,?,?\nB,?,7,0,5,11\nC,?,?,5,0,6\nE,9,?,11,6,0\n"
    settings = {
        "fleet": {"vehicles": 1},
        "travel": {"distances": write("m.csv", text.replace("?", none))},
    }
    path = write("t.csv", "id,demand\nY,\nA,1\nB,1\nC,1\nE,1\n")
    result = solve(path, [preset, SHORT, settings])
    assert (result.objective, result.feasible) == (39, True)
    (broken,) = evaluate(path, one_route([1, 2, 4, 3]), settings).costing.violations
    assert broken.message == "vehicle 1 drives from C to Y, where there is no arc"


def test_one_triangle_of_a_matrix_holds_both_ways(write):
    settings = {"travel": {"distances": write("m.csv", ",D,A,B\nD,0,,\nA,25,0,\nB,18,22,0\n")}}
    result = evaluate(write("t.csv", "id,demand\nD,\nA,1\nB,1\n"), one_route([1, 2]), settings)
    assert (result.objective, result.feasible) == (65, True) and "triangle" in result.notes[1]


def test_speed_changes_in_mid_arc_and_by_road(table, write):
    profile = SpeedProfile((7.0, 9.0), (1.0, 0.5, 1.0))
    assert [profile.arrival(clock, 1.0) for clock in (5, 6.5, 7, 8.5)] == [6, 8, 9, 9.75]
    assert [profile.departure(clock, 1.0) for clock in (6, 8, 9, 9.75)] == [5, 6.5, 7, 8.5]
    profiles = {"town": [["7:00", 0.5], ["9:00", 1]], "motorway": [["0:00", 2]]}
    travel = {
        "speed": 10,
        "speed_profile": profiles,
        "roads": write("r.csv", ",Depot,A\nDepot,,Town\nA,motorway,\n"),
    }
    (trip,) = evaluate(
        table("A,10,0,1\n"), one_route([1]), {"fleet": {"start": 6.5}, "travel": travel}
    ).costing.trips
    assert (trip.stops[0].arrival, trip.end) == (8, 8.5)


def test_skills_choose_the_vehicle_and_count_only_when_asked_for(table):
    path = table('A,10,0,1,"Crane, cold"\nB,11,0,1,cold\nC,-5,0,1,\n', ",skills")
    fleet = [{"name": "lorry", "skills": ["crane", "cold"], "cost_factor": 2}, {"name": "van"}]
    result = solve(path, [SHORT, {"fleet": fleet}])
    assert result.objective == 2 * 22 + 10 and result.timetable()[0]["skills"] is not None
    plain = solve(path, SHORT)
    assert plain.objective == 32 and "to use it, set fleet.skills" in plain.notes[1]


def test_a_route_may_end_at_another_depot(write):
    path = write(
        "t.csv", "id,kind,x,y,latest\nW,depot,0,0,5\nE,depot,30,0,31\nA,,10,0,\nB,,20,0,\n"
    )
    result = solve(path, [SHORT, {"fleet": {"depot": "W", "ends_at": "E"}}])
    assert (result.objective, result.to_dict()["vehicles"][0]["ends_at"]) == (30, "E")
    late = evaluate(path, result.plan, {"fleet": {"depot": "W", "ends_at": "E", "end": 25}})
    assert [each.kind for each in late.costing.violations] == ["end"]


@pytest.mark.parametrize(
    ("rows", "more", "settings", "cause"),
    [
        (FOUR, "", {"model.pickups": True}, "model.pickups: true needs a pickup column"),
        (FOUR, "", {"model.unserved_cost": "prize"}, "needs a prize column"),
        (FOUR, "", {"fleet.capacity": {"volume": 3}}, "fleet.capacity names 'volume', which is no"),
        (FOUR, "", {"fleet.ends_at": "anywere"}, "fleet.ends_at.*did you mean 'anywhere'"),
        (FOUR, "", {"fleet.start": 9, "fleet.end": 8}, "fleet.end: 8 is before"),
        (
            FOUR,
            "",
            {"fleet.end": 30},
            "customer Cedar: no vehicle can serve it and be done by fleet.end",
        ),
        (FOUR, "", {"travel.speed_profile": [[9, 1], [7, 2]]}, "times must rise, but 7 follows 9"),
        (FOUR, "", {"travel.speed_profile": [[9, 0]]}, "travel.speed_profile"),
        (FOUR, "", {"travel.speed_profile": {"town": [[9, 1]]}}, "need travel.roads"),
        (
            "A,1,0,1,-2\n",
            ",pickup",
            {"model.pickups": True},
            "row 3, column 'pickup': -2 is negative",
        ),
        (
            "A,1,0,1,9\n",
            ",pickup",
            {"model.pickups": True, "fleet.capacity": 5},
            "A: pickup 9 exceeds",
        ),
        ("A,1,0,1,9\n", ",pickup", {"model.backhauls": True}, "customer A has both"),
        (
            "A,1,0,1,9\n",
            ",m3",
            {"fleet.capacity": {"demand": 5, "m3": 5}},
            "A: demand of m3 9 exceeds",
        ),
        (
            "A,1,0,1,\n",
            ",m3",
            {"fleet.capacity": {"demand": 5, "m3": 5}},
            "column 'm3': the value is",
        ),
        (
            "A,1,0,1,crane\n",
            ",skills",
            {"fleet.skills": "cold"},
            "customer A: needs crane.*unserved_cost",
        ),
    ],
)
def test_input_checks(table, rows, more, settings, cause):
    with pytest.raises(InputError, match=cause):
        solve(table(rows, more), SHORT, overrides=settings)


def test_notes_name_the_key_that_would_help(table, write):
    def notes(path, *configs):
        return " ".join(solve(path, [SHORT, *configs]).notes)

    one_van = {"fleet": {"vehicles": 1, "capacity": 8}}
    assert "set model.departure: best" in notes(table(FAR_WINDOWS, ",et,lt"), one_van)
    assert "departure" not in notes("t.csv", one_van, {"model": BEST})
    assert "set model.unserved_cost" in notes(table(FOUR), one_van)
    two_depots = write("d.csv", "id,kind,x,y\nW,depot,0,0\nE,depot,500,0\nA,,8,0\nB,,508,0\n")
    assert "set algorithm.decoder: split" in notes(two_depots, "sa-ga")
    assert solve(two_depots, ["sa-ga", SHORT, {"algorithm": {"decoder": "split"}}]).objective == 32


def merits(problem, shift):
    costing = Costing(problem, Plan(()))
    vars(costing)["shifts"] = [shift]
    violation = sum(each.weight for each in timing_violations(problem, shift, ""))
    return violation, costing.penalty + costing.waiting_cost + costing.time_cost


@pytest.mark.parametrize("more", [[], ["time_cost"], ["time_cost", "roads"], ["profile", "end"]])
@pytest.mark.sampled(every=3)
def test_the_best_departure_beats_a_fine_grid(more):
    compared = 0
    for seed in range(30):
        problem = random_case(seed, 3, wider=["departure", *more]).problem
        if random_case(seed, 3, wider=[]).config.model.penalty.name in ("exponential", "quadratic"):
            continue
        order = sorted(problem.customers, key=lambda each: problem.places[each].latest)
        route = Route(0, (tuple(order),))
        violation, cost = merits(problem, Costing(problem, Plan((route,))).shifts[0])
        grid = [merits(problem, drive(problem, route, [time])) for time in np.arange(0, 330, 0.7)]
        if feasible := [each for broken, each in grid if not broken]:
            assert not violation and cost <= min(feasible) + 1e-6, seed
            compared += 1
    assert compared > 8


def test_best_is_never_worse_than_earliest_and_a_loose_shift_never_less_satisfying():
    for seed in range(150):
        case, rng = (
            random_case(
                seed, model__costs=["spoilage"] * (seed % 5 == 0), model__min_satisfaction=0
            ),
            random.Random(seed),
        )

        def costed(plan, best=False, problem=case.problem, **changes):
            fleet = tuple(replace(each, **changes) for each in problem.fleet)
            return Costing(
                replace(problem, fleet=fleet, rules=replace(problem.rules, best_departure=best)),
                plan,
            )

        plan = random_plan(case.problem, rng)
        for route in plan.routes:
            usual, best = (costed(Plan((route,)), each) for each in (False, True))
            broken = [merits(each.problem, each.shifts[0])[0] for each in (best, usual)]
            assert broken[0] < broken[1] - 1e-9 or best.objective <= usual.objective + 1e-6, seed
        loose, free = (costed(plan, max_shift=each).satisfaction for each in (1e6, inf))
        assert loose >= free - 1e-9


@pytest.mark.parametrize("feature", WIDER)
@pytest.mark.sampled(every=5)
def test_each_feature_beside_any_others_equals_the_reference(feature):
    for seed in range(40):
        rng = random.Random(f"{feature} {seed}")
        wider = [each for each in WIDER if each == feature or rng.random() < 0.3]
        case = random_case(seed, wider=wider)
        scorer = Scorer(case)
        for plan in (random_plan(case.problem, rng) for _ in range(3)):
            assert_score_is_the_references(scorer.score(plan), case.cost(plan))


@pytest.mark.parametrize("feature", WIDER)
@pytest.mark.sampled(every=5)
def test_memetic_matches_brute_force(feature):
    for seed in range(4):
        rng = random.Random(f"{feature} {seed}")
        wider = [each for each in WIDER if each == feature or rng.random() < 0.15]
        case = random_case(rng.getrandbits(20), 4, wider=wider, stop={"evaluations": 3000})
        assert_optimal(case, case.cost(search(Run(case, 0))))


@pytest.mark.parametrize("preset", ["ga", "sa-ga", "alns", "own-operators", "nsga2"])
@pytest.mark.sampled(every=5)
def test_every_algorithm_takes_every_feature(preset):
    for seed in range(15):
        rng = random.Random(seed)
        wider = [each for each in WIDER if each == WIDER[seed] or rng.random() < 0.3]
        decoder = {"algorithm__decoder": "split"} if preset == "ga" else {}
        case = random_case(seed, 6, preset, wider=wider, stop={"evaluations": 200}, **decoder)
        if not list(impossible_customers(case.problem)):
            result = solve_case(case)
            assert result.trace[-1][2:] == (pytest.approx(result.objective), result.feasible)


@pytest.mark.parametrize("peer", ["pyvrp", "ortools"])
@pytest.mark.parametrize(
    "wider",
    [
        ["time_cost", "departure", "speed_factor"],
        ["end", "ends_at"],
        ["loads", "pickups"],
        ["backhauls"],
        ["skills", "missing"],
        ["prizes"],
        ["vehicles_first"],
    ],
    ids=lambda each: each[0],
)
@pytest.mark.sampled(every=3)
@pytest.mark.extras
def test_the_peers_solve_what_they_can_express(peer, wider):
    pytest.importorskip(peer)
    plain = {
        "model": {"windows": "hard", "min_satisfaction": 0, "wait": True, "waiting_cost": 0},
        "fleet": {
            "depot": "D0",
            "multi_trip": False,
            "loading_time": 0,
            "max_distance": None,
            "vehicles": 4,
        },
    }
    cases = (random_case(seed, 5, plain, wider=wider) for seed in range(50))
    case = next(
        each
        for each in cases
        if not any(place.release > 0 for place in each.problem.places)
        and not list(impossible_customers(each.problem))
    )
    ours = solve(case.instance, [plain, SHORT])
    theirs = solve(case.instance, [peer, plain], time_limit=0.3)
    assert theirs.feasible and theirs.objective == pytest.approx(ours.objective, rel=2e-3)


@pytest.mark.parametrize(
    ("solver", "wider", "named"),
    [
        *(
            ("exact", [each], "exact cannot handle")
            for each in WIDER
            if each not in ("reloads_at", "any_end")
        ),
        ("pyvrp", ["profile"], "pyvrp does not pass travel.speed_profile"),
        ("ortools", ["time_cost"], "ortools does not pass fleet.time_cost"),
    ],
)
@pytest.mark.extras
def test_solvers_refuse_the_rest_by_name(solver, wider, named):
    pytest.importorskip("metaroute" if solver == "exact" else solver)
    case = random_case(
        7,
        6,
        solver,
        one_type=True,
        wider=wider,
        fleet__speed_factor=1 + (wider == ["speed_factor"]),
    )
    with pytest.raises(InputError, match=named):
        case.config.algorithm.build(Run(case, 0))


def test_the_terminal_and_the_files_show_the_features(table, write):
    table("A,10,0,2,1,3,,crane\nB,12,3,2,3,1,90,\nFar,-300,0,1,1,1,5,\n", ",m3,pickup,prize,skills")
    write(
        "c.yaml",
        "fleet: {capacity: {demand: 9, m3: 9}, skills: crane, time_cost: 1, ends_at: anywhere}\n"
        "model: {pickups: true, unserved_cost: prize}\ntravel: {speed_profile: [[5, 0.5]]}\n"
        "stop: {evaluations: 500}\n",
    )
    done = command("solve", "t.csv", "-c", "c.yaml", "--out", "out")
    assert (
        "Unserved      1 customer: Far" in done.stdout
        and "+ time 22.2111 + unserved 5" in done.stdout
    )
    stored = json.loads(Path("out/result.json").read_text("utf-8"))
    (vehicle,) = stored["vehicles"]
    assert (stored["unserved"], vehicle["ends_at"], vehicle["trips"][0]["load_m3"]) == (
        ["Far"],
        "B",
        4,
    )
    assert stored["satisfaction"] == pytest.approx(2 / 3)
    with open("out/timetable.csv", encoding="utf-8-sig") as file:
        rows = [
            (row["customer"], row["load"], row["cost_unserved"]) for row in csv.DictReader(file)
        ]
    assert rows == [("A", "5.0", ""), ("B", "4.0", ""), ("Far", "", "5.0")]


def test_experiments_rank_by_vehicles_if_they_come_first(table, write, monkeypatch):
    monkeypatch.setattr("metaroute.studies.experiment.write_report", lambda _: None)
    table("A,9,0,1,0,9\nB,-9,0,1,0,30\nC,10,0,1,50,60\n", ",et,lt")
    variants = {"fewest": {"model": {"vehicles_first": True}}, "shortest": {}}
    experiment = SHORT | {
        "instances": ["t.csv"],
        "seeds": 7,
        "model": {"windows": "hard"},
        "variants": variants,
    }
    finished = run_experiment(experiment, "out", jobs=1)
    assert [(row["vehicles"], row["objective"]) for row in finished.rows[::7]] == [(1, 56), (2, 38)]
    assert finished.comparisons[0]["better"] == "fewest"


@pytest.mark.parametrize("given", [{}, {"best_known": {"cost": 56, "vehicles": 1}}])
def test_a_plan_with_more_vehicles_than_the_best_known_has_no_gap(table, write, given):
    table("A,9,0,1,0,9\nB,-9,0,1,0,30\nC,10,0,1,50,60\n", ",et,lt")
    write("t.sol", "Route #1: 1 2 3\n")
    experiment = SHORT | {
        "instances": [{"path": "t.csv"} | given],
        "seeds": 1,
        "model": {"windows": "hard"},
        "variants": {"fewest": {"model": {"vehicles_first": True}}, "shortest": {}},
    }
    run_experiment(experiment, "out", jobs=1)
    finished = run_experiment("out/experiment.yaml", "again", jobs=1)
    assert [each.mean_gap for each in finished._analysis.summaries.values()] == [0, None]
    assert "Of 2 feasible plans, 1 used more and 0 fewer" in finished.verdict
    tables = Path("again/tables.md").read_text(encoding="utf-8")
    assert "Fewer vehicles come before cost" in tables and "32.1" not in tables  # 38 against 56


@pytest.mark.parametrize(
    ("pattern", "scale"),
    [
        ("prizes/*.vrp", 10),
        ("site-dependent/*.vrp", 1000),
        ("backhauls/*.vrp", 1),
        ("time-dependent/*/case.yaml", 1),
    ],
)
def test_published_plans_are_feasible_at_their_cost(data, pattern, scale):
    paths = sorted(data.glob(pattern))
    if not paths:
        pytest.skip(f"there is no {pattern}")
    for path in paths:
        plan = path.with_suffix(".sol")
        (stated,) = (
            float(line.split()[1])
            for line in plan.read_text("utf-8").splitlines()
            if line.startswith("Cost")
        )
        result = evaluate(path, plan)
        assert result.feasible and scale * result.objective == pytest.approx(stated, rel=1e-5), path


def test_simultaneous_pickups_in_vrplib(data):
    problem = case_of(data / "formats" / "cdp101.vrpspdtw").problem
    first = problem.places[1]
    assert (first.pickup, first.demand, first.earliest, first.latest, first.service) == (
        30,
        10,
        912,
        967,
        90,
    )
