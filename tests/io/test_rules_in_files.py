"""Further rules in the files that are read and written."""

import csv
import json
from pathlib import Path

import pytest
from support import case_of, command

from metaroute import evaluate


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
