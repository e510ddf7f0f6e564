"""Missing arcs and speed profiles."""

import pytest
from support import one_route

from metaroute import evaluate, solve
from metaroute.model.speeds import SpeedProfile

SHORT = {"stop": {"evaluations": 3000}}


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
