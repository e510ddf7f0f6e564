"""Errors in the input of shipments, batteries, breaks and windows; and their saved files."""

import csv
import json
from pathlib import Path

import pytest
from short_days import BATTERY, LUNCH, PAIRS, ROAD, SHIPMENTS, SHORT, with_battery
from support import case_of, command, one_route

from metaroute import InputError, evaluate, solve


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
