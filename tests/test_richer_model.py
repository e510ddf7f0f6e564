"""Shipments, batteries, several windows, breaks and split orders: values, errors and outputs."""

import csv
import json
import random
from itertools import permutations
from pathlib import Path

import pytest
from support import case_of, command, one_route

from metaroute import InputError, Plan, Run, evaluate, solve
from metaroute.model.plugin_views.itinerary import itinerary

SHORT = {"stop": {"evaluations": 1500}}
PAIRS = "P,10,0,1,Q\nQ,30,0,,\nR,20,0,1,T\nT,40,0,,\n"
SHIPMENTS = {"model": {"shipments": True}}
ROAD = "S,10,0,,station\nA,20,0,1,customer\n"
BATTERY = {"capacity": 25, "charge_time": 0.5}
LUNCH = {"length": 30, "earliest": 15, "latest": 25}
EITHER = pytest.mark.parametrize("preset", ["memetic", "sa-ga"])


@pytest.fixture
def table(write):
    def write_table(rows, more=""):
        depot = ",,depot" if more.startswith(",kind") else ""
        return write("t.csv", f"id,x,y,demand{more}\nDepot,0,0{depot}\n{rows}")

    return write_table


def with_battery(**changes):
    return {"fleet": {"battery": BATTERY | changes}}


@EITHER
@pytest.mark.parametrize(("capacity", "cost"), [(1, 100), (2, 80)])
def test_a_shipment_is_on_board_between_its_two_stops(table, preset, capacity, cost):
    config = [preset, SHIPMENTS, SHORT, {"fleet": {"capacity": capacity}}]
    result = solve(table(PAIRS, ",deliver_to"), config)
    assert result.feasible and result.objective == cost


def test_a_greedy_cut_falls_between_shipments(table):
    rows = "P,10,0,1,Q,99\nQ,30,0,,,99\nR,0,20,1,T,99\nT,0,40,,,45\n"  # T needs its own vehicle
    config = [
        "sa-ga",
        SHIPMENTS,
        {"model": {"windows": "hard"}, "algorithm": {"decoder": "greedy"}},
    ]
    run = Run(case_of(table(rows, ",deliver_to,latest"), config), 0)
    trips = [trip for route in run.decode([0, 1, 2, 3]).routes for trip in route.trips]
    assert sorted(map(list, trips)) == [[1, 2], [3, 4]]


@pytest.mark.parametrize("trips", [[[2, 1, 3, 4]], [[1, 3, 4], [2]]], ids=["reversed", "parted"])
def test_a_delivery_must_follow_on_the_same_trip(table, trips):
    case = case_of(table(PAIRS, ",deliver_to"), SHIPMENTS, fleet__multi_trip=True)
    assert [each.message for each in case.cost(one_route(*trips)).violations] == [
        *sorted(
            ["P needs Q later on the same trip", "Q needs P earlier on the same trip"],
            reverse=len(trips) == 1,
        )
    ]


@EITHER
@pytest.mark.parametrize(
    ("charge", "levels", "taken", "end"),
    [("full", [15, 15, 5], [10, 0, 20], 55), ("partial", [15, 10, 0], [5, 0, 10], 47.5)],
)
def test_a_station_is_visited_twice_and_is_no_customer(table, preset, charge, levels, taken, end):
    result = solve(table(ROAD, ",kind"), [preset, SHORT, with_battery(charge=charge)])
    costing = result.costing
    assert result.feasible and result.objective == 40 and costing.shifts[0].end == end
    assert [(x.customer, x.charge, x.charged) for x in costing.visits] == list(
        zip("SAS", levels, taken, strict=True)
    )
    route = itinerary(costing.problem, costing.shifts[0])
    assert [leg.charge for leg in route.legs[:3]] == levels and route.customer_count == 1
    assert [each.customer for each in costing.stops] == ["A"]


def test_the_load_uses_energy_and_a_flat_battery_is_infeasible(table):
    case = case_of(table(ROAD, ",kind"), with_battery(capacity=45, per_load=0.5))
    (violation,) = case.cost(one_route([1])).violations
    assert (violation.kind, violation.amount) == ("battery", 20 * 1.5 + 20 - 45)


def test_partial_charging_uses_the_time_that_the_vehicle_would_wait(table):
    rows = "S,10,0,,station\nA,20,0,1,customer,40,40\nB,5,0,1,customer,0,58\n"
    config = [with_battery(charge="partial"), SHORT, {"model": {"windows": "hard"}}]
    case = case_of(table(rows, ",kind,earliest,latest"), config)
    route = case.problem.spelt_out(one_route([3, 1, 3, 2]).routes[0])
    costing = case.cost(Plan((route,)))
    assert costing.feasible and [each.charged for each in costing.visits] == [10, 0, 5, 0]


@pytest.mark.parametrize(
    ("model", "start", "cost"),
    [
        ({"windows": "hard"}, 50, 20),
        ({"penalty": {"early": 1, "late": 3}}, 10, 20 + 3 * 5),
        ({"penalty": {"early": 1, "late": 10}}, 50, 20 + 40),
    ],
)
@pytest.mark.parametrize(
    ("more", "cells"),
    [(",window", '"0-5; 50-60"'), (",earliest_1,latest_1,earliest_2,latest_2", "50,60,0,5")],
)
def test_the_cheapest_of_several_windows_counts(table, model, start, cost, more, cells):
    costing = case_of(table(f"A,10,0,1,{cells}\n", more), {"model": model}).cost(one_route([1]))
    assert costing.feasible and (costing.stops[0].start, costing.objective) == (start, cost)


@pytest.mark.parametrize(
    ("row", "fleet", "rest", "end"),
    [
        ("A,20,0,1,0", {}, [15], 70),  # in the middle of the drive
        ("A,10,0,1,0", {}, [], 20),  # the shift is over by 25
        ("A,20,0,1,0", {"start": 26}, [], 66),  # or starts later
        ("A,10,0,1,12", {}, [22], 62),  # after the service
        ("A,10,0,1,20", {}, [15], 75),  # which would end too late, so before it
        ("A,10,0,1,0,60,70", {}, [15], 70),  # in a wait
    ],
)
def test_where_a_break_falls(table, row, fleet, rest, end):
    config = {"fleet": fleet | {"break": LUNCH}, "model": {"windows": "hard"}}
    costing = case_of(table(f"{row}\n", ",service,earliest,latest"), config).cost(one_route([1]))
    (shift,) = costing.shifts
    assert costing.feasible and ([each.start for each in shift.breaks], shift.end) == (rest, end)


def fits_minute_by_minute(stops, rest, begins):
    """On a line, with whole times. A break that `begins` at None is left out."""
    resting = range(0) if begins is None else range(begins, begins + rest["length"])
    clock = here = 0
    for x, service, opens, closes in [*stops, (0, 0, 0, 999)]:
        for _ in range(abs(x - here)):
            clock = (resting.stop if clock in resting else clock) + 1
        clock, here = max(clock, opens), x
        clock = resting.stop if resting.start < clock + service and clock < resting.stop else clock
        if clock > closes:
            return False
        clock += service
    return begins is not None or clock <= rest["latest"]


@pytest.mark.parametrize("first", range(0, 200, 20))
@pytest.mark.sampled(every=10)
def test_breaks_against_every_minute_and_order(table, first):
    for rng in map(random.Random, range(first, first + 20)):
        opens = [rng.randint(0, 70) for _ in range(4)]
        stops = [(rng.randint(-9, 9), rng.randint(1, 9), x, x + rng.randint(15, 50)) for x in opens]
        earliest = rng.randint(10, 60)
        rest = {"length": 12, "earliest": earliest, "latest": earliest + rng.choice([0, 4, 20])}
        rows = "".join(f"c{at},{x},0,1,{s},{a},{b}\n" for at, (x, s, a, b) in enumerate(stops))
        config = {"fleet": {"vehicles": 1, "break": rest}, "model": {"windows": "hard"}}
        path, costs = table(rows, ",service,earliest,latest"), []
        case = case_of(path, config)
        for order in permutations(range(4)):
            costing, own = case.cost(one_route([x + 1 for x in order])), [stops[x] for x in order]
            options = [None, *range(earliest, rest["latest"] + 1)]
            assert costing.feasible == any(fits_minute_by_minute(own, rest, x) for x in options)
            costs += [costing.objective] * costing.feasible
        if costs:
            assert solve(path, [config, SHORT]).objective == min(costs)


@pytest.mark.extras
def test_our_costing_agrees_with_vrooms_plans(table):
    pytest.importorskip("vroom")
    for rng in map(random.Random, range(5)):
        times = [sorted(rng.sample(range(20, 200, 10), 4)) for _ in range(20)]
        rows = "".join(
            f'c{at},{rng.randint(-9, 9)},{rng.randint(-9, 9)},1,8,"{a}-{b}; {c}-{d}"\n'
            for at, (a, b, c, d) in enumerate(times)
        )
        config = {"fleet": {"vehicles": 9, "break": LUNCH | {"earliest": 80, "latest": 100}}}
        config |= {"model": {"windows": "hard"}, "travel": {"rounding": "up"}}
        path = table(rows, ",service,window")
        case = case_of(path, ["vroom", config])
        peer = case.config.algorithm.build(Run(case, 0))
        costing = case.cost(peer())
        assert costing.feasible and any(shift.breaks for shift in costing.shifts)
        assert costing.objective == peer._input.solve(5, 1).summary.cost


@EITHER
def test_a_large_order_becomes_full_loads_and_a_remainder(table, preset):
    config = [preset, SHORT, {"fleet": {"capacity": 4}, "model": {"split_orders": True}}]
    result = solve(table("A,10,0,9\nB,12,0,3\n"), config)
    assert result.feasible and result.objective == 20 + 20 + 24
    assert [trip.load for trip in result.costing.trips] == [4, 4, 4]


@pytest.mark.parametrize(
    ("rows", "more", "config", "cause"),
    [
        ("P,1,0,1,X\n", ",deliver_to", SHIPMENTS, r"P \(row 3\) delivers to 'X', which is no"),
        ("P,1,0,1,Q\nR,2,0,1,Q\nQ,3,0\n", ",deliver_to", SHIPMENTS, r"R \(row 4\).*as P \(row 3"),
        ('A,1,0,1,"0-9; 5-20"\n', ",window", {}, r"row 3.*\[0, 9\] and \[5, 20\] overlap"),
        (ROAD + "B,90,0,1,customer\n", ",kind", with_battery(), r"B \(row 5\): beyond any station"),
        (
            "A,1,0,1,30,10,20\n",
            ",service,earliest,latest",
            {"fleet": {"break": LUNCH}, "model": {"windows": "hard"}},
            r"A \(row 3\): a break that starts between .* fits neither",
        ),
        ("A,1,0,1\n", "", {"fleet": {"break": [LUNCH, LUNCH]}}, "two cannot both fit"),
        ("A,1,0,1\n", "", {"fleet": {"break": LUNCH | {"lenght": 1}}}, "lenght.*length"),
        (
            PAIRS + "U,5,0,0,,1\n",
            ",deliver_to,pickup",
            {"model": {"shipments": True, "backhauls": True}},
            "model.backhauls cannot be combined with model.shipments",
        ),
    ],
)
def test_bad_input_is_named_with_its_row(table, rows, more, config, cause):
    with pytest.raises(InputError, match=cause):
        solve(table(rows, more), [config, SHORT])


@pytest.mark.parametrize("solver", ["exact", "milp", "pyvrp"])
@pytest.mark.parametrize(
    ("config", "named"), [(with_battery(), "fleet.battery"), ({"fleet": {"break": LUNCH}}, "break")]
)
@pytest.mark.extras
def test_other_solvers_refuse_them_by_name(table, solver, config, named):
    with pytest.raises(InputError, match=named):
        solve(table("A,1,0,1\n"), [solver, config])


def test_old_tables_mean_what_they_did_until_the_config_asks(table):
    case = case_of(table("S,10,0,2,station,A\nA,20,0,1,customer,\n", ",kind,deliver_to"))
    costing = case.cost(one_route([2, 1]))
    assert costing.feasible and [each.load for each in costing.stops] == [2, 0]
    rows = "A,10,0,1,0,5,50,60\n"
    case = case_of(table(rows, ",earliest,latest,earliest_2,latest_2"), model__windows="hard")
    assert not case.cost(one_route([1])).feasible


def test_the_files_show_them_and_open_again(table, write):
    rows = 'S,10,0,,station\nP,20,0,7,customer,Q,"0-5; 30-90"\nQ,15,0,,customer\n'
    table(rows, ",kind,deliver_to,window")
    fleet = {"capacity": 4, "battery": BATTERY, "break": LUNCH}
    model = {"shipments": True, "split_orders": True}
    write("c.yaml", json.dumps({"instance": "t.csv", "fleet": fleet, "model": model, **SHORT}))
    done = command("solve", "c.yaml", "--out", "plan")
    assert done.returncode == 0 and "charge" in done.stdout, done.stderr
    timetable = list(csv.DictReader(Path("plan/timetable.csv").read_text("utf-8-sig").splitlines()))
    assert {"charge", "charged", "break_start", "part", "deliver_to"} <= set(timetable[0])
    saved = json.loads(Path("plan/result.json").read_text("utf-8"))
    for name in ("result.json", "plan.sol"):
        again = evaluate("t.csv", f"plan/{name}", "plan/config.yaml")
        assert again.feasible and again.objective == saved["objective"]


def test_li_and_lims_file_and_plan(data):
    result = evaluate(data / "shipments/lc101.txt", data / "shipments/lc101.sol")
    assert result.feasible and result.objective == pytest.approx(828.9369, abs=1e-4)


@pytest.mark.parametrize("space", [" ", "\N{NO-BREAK SPACE}"])
def test_schneiders_file(data, write, space):
    text = (data / "electric/c101C5.txt").read_text("utf-8").replace(" ", space)
    result = solve(write("c.txt", text), SHORT)
    assert len(result.plan.routes) == 2 and result.objective == pytest.approx(257.75, abs=0.005)


def test_schneiders_titles_make_no_electric_case_without_a_station(write):
    table = "StringID Type x y demand ReadyTime DueDate ServiceTime\nD0 d 0 0 0 0 900 0\n"
    rest = "C1 c 30 0 5 0 400 10\nC2 c 0 40 5 0 500 10\n\nQ battery /60.0/\nC load /90.0/\n"
    result = solve(write("plain.txt", table + rest), SHORT)
    assert result.objective == 120 and len(result.costing.stops) == 2
    assert any("skipped the footer from row 6" in each for each in result._case.notes)
    with pytest.raises(InputError, match="its footer lacks the line r"):
        solve(write("cut.txt", table + "S0 f 0 0 0 0 900 0\n" + rest), SHORT)


@pytest.mark.parametrize(("length", "late"), [(4, 0), (5, 1)])
@pytest.mark.parametrize(("shape", "power"), [("linear", 1), ("quadratic", 2)])
def test_a_break_that_makes_a_stop_late_leaves_its_earliness(table, length, late, shape, power):
    config = {
        "fleet": {"break": {"length": length, "earliest": 51, "latest": 51}},
        "model": {"penalty": shape},
    }
    result = solve(table("A,1,0,1,10,50-55\n", ",service,window"), ["sa-ga", SHORT, config])
    assert (result.costing.stops[0].early, result.costing.stops[0].late) == (49, late)
    assert result.objective == 2 + 49**power + late == result.trace[-1].objective


def test_many_shipments_without_weight(table):
    rng = random.Random(0)
    spots = [f"{rng.randrange(100)},{rng.randrange(100)}" for _ in range(32)]
    rows = "".join(f"P{at},{spots[at]},0,Q{at}\nQ{at},{spots[16 + at]},,\n" for at in range(16))
    assert solve(table(rows, ",deliver_to"), [SHIPMENTS, SHORT]).feasible


def test_an_empty_battery_shows_as_zero(table):
    path = table("A,0.1,0,1\nB,0.3,0,1\n")
    result = evaluate(path, one_route([1, 2]), {"fleet": {"battery": {"capacity": 0.6}}})
    assert result.feasible and str(result.costing.trips[0].charge) == "0.0"
