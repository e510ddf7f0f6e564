"""Clock times, minutes, speeds and degrees."""

import pytest
from advised_files import advice, costed, cured, solved, triangle
from support import case_of, one_route

from metaroute import InputError, evaluate

CLOCK = (
    "id,kind,x,y,demand,service,earliest,latest\nYard,depot,0,0,,,7:00,18:00\n"
    "Oak,customer,4,9,1,20 min,8:00,9:00\nElm,customer,-6,5,2,30 min,9:00,10:00\n"
)


@pytest.mark.parametrize(
    ("plain", "clock"),
    [
        ({"travel": {"speed_profile": [[420, 0.5], [540, 1]]}}, "7:00"),
        ({"model": {"limits": [{"name": "longest_on_board", "time": 90}]}}, "1:30"),
        ({"model": {"penalty": {"name": "piecewise", "points": [[120, 1]]}}}, "2:00"),
    ],
)
def test_a_time_in_the_config_is_not_taken_in_another_unit(write, plain, clock):
    write("p.csv", "id,x,y,earliest,latest\ndepot,0,0,420,1080\na,30,0,420,510\n")
    minutes = {"input": {"time_unit": "minutes"}, "travel": {"speed": 30}}
    with pytest.raises(InputError, match=f"if it is minutes, write {clock} there"):
        case_of("p.csv", [minutes, plain])
    assert "3 is taken as hours" in case_of("p.csv", minutes, fleet__loading_time=3).notes[2]
    rush = {"speed": 30, "speed_profile": [["7:00", 0.5], ["9:00", 1]]}
    late = {"penalty": {"late": 60}}
    assert solved("p.csv", input=minutes["input"], travel=rush, model=late).objective == 90


def test_degrees_across_a_country_are_remarked_on(write):
    write("p.csv", "x,y\n18.512345,73.854321\n28.401234,77.312345\n13.112345,88.923456\n")
    assert "set columns: {lat: x, lon: y}" in case_of("p.csv").notes[-1]


@pytest.mark.parametrize(
    ("text", "distance"),
    [
        ("id,x,y,demand\n0,10.7512,59.9127,0\n1,10.9512,59.9127,4\n2,10.7512,60.0527,6\n", 45.85),
        (
            'id,coordinates,demand\nD,"53.80, -1.55",0\nM,"53.96, -1.08",2\nP,"53.74, -0.33",1\n',
            170.97,
        ),
    ],
)
def test_degrees_on_a_plane_get_the_line_that_makes_them_geographic(write, text, distance):
    path = write("t.csv", text)
    note = next(each for each in costed(path).notes if "degrees" in each)
    assert costed(path, advice(note)).objective == pytest.approx(distance, abs=0.005)
    assert not any("degrees" in each for each in evaluate("zhu2020", one_route(range(1, 19))).notes)


def test_minutes_beside_a_speed_per_hour(write):
    path = write(
        "t.csv",
        "id,lat,lon,demand,ready_time,due_date,service_time\n0,59.9127,10.7512,0,480,1080,0\n"
        "1,59.9127,11.4512,4,480,500,10\n2,60.2527,10.7512,6,480,520,10\n",
    )
    per_minute = costed(path, {"travel.speed": 40 / 60})
    assert cured(path, {"travel.speed": 40}).satisfaction == per_minute.satisfaction == 0


def test_a_matrix_of_minutes_beside_clock_times(write):
    times = write("m.csv", ",Yard,Oak,Elm\nYard,0,25,18\nOak,25,0,22\nElm,18,22,0\n")
    result = cured(write("t.csv", CLOCK), {"travel.times": times})
    assert result.timetable()[0]["arrival_clock"] == "7:25"
    assert result.objective == pytest.approx(29.3128, abs=5e-5)
    seconds = write("s.csv", "0,1500,1080\n1500,0,1320\n1080,1320,0\n")
    settings = {"travel.times": seconds, "input.travel_time_unit": "seconds"}
    assert costed("t.csv", settings).objective == pytest.approx(result.objective)


@pytest.mark.parametrize(
    ("key", "minutes"), [("start", 480), ("max_shift", 480), ("loading_time", 15)]
)
def test_minutes_in_yaml_beside_clock_times(write, key, minutes):
    result = cured(write("t.csv", CLOCK), {"travel.speed": 40, f"fleet.{key}": minutes})
    assert getattr(result.costing.problem.fleet[0], key) == minutes / 60


def test_a_clock_time_in_yaml_beside_minutes(write):
    path = write("t.csv", triangle("x,y,earliest,latest", "420,1080", "480,540", "540,610"))
    assert cured(path, {"fleet.start": "8:00"}).costing.problem.places[1].latest == 9


@pytest.mark.parametrize("zero", ["0", ""])
def test_times_like_0830(write, zero):
    cells = f"{zero}700,1800,0", f"{zero}830,{zero}900,30", f"{zero}945,1000,30"
    second = cured(
        write("t.csv", triangle("x,y,ready,due,service", *cells))
    ).costing.problem.places[2]
    assert (second.earliest, second.latest, second.service) == (9.75, 10, 0.5)


@pytest.mark.parametrize(
    ("speed", "doubt"),
    [(0.5, "longer than the whole day"), (40, None), (40_000, "next to no time")],
)
def test_a_speed_that_makes_no_sense_is_remarked_on(write, speed, doubt):
    notes = costed(write("t.csv", CLOCK), {"travel.speed": speed}).notes
    doubts = [note for note in notes if "leaving later" not in note]
    assert [doubt in note for note in doubts] == [True] * bool(doubt)


def test_windows_after_midnight_ask_when_the_day_begins(write):
    path = write(
        "t.csv",
        "id,kind,x,y,service,earliest,latest\nBakery,depot,0,0,,21:30,\n"
        "Kiosk,customer,20,20,10 min,22:00,23:00\nHotel,customer,20,0,10 min,00:30,02:00\n",
    )
    settings = {"travel.speed": 40, "model.penalty.early": None}
    result = cured(path, settings)
    assert (result.costing.penalty, result.costing.stops[1].start) == (0, 24.5)
    same_day = costed(path, settings | {"input.day_starts": "0:00"})
    assert same_day.costing.penalty > 20 and "before any vehicle" in same_day.notes[-1]


def test_a_depot_that_is_open_across_midnight(write):
    cells = "depot,21:00,05:00,", "shop,23:00,01:00,0:30", "shop,20:00,2:00,"
    path = write("t.csv", triangle("x,y,kind,earliest,latest,preferred_end", *cells))
    problem = costed(path, {"travel.speed": 40, "fleet.start": "0:15"}).costing.problem
    assert [(each.earliest, each.latest) for each in problem.places] == [
        (21, 29),
        (23, 25),
        (20, 26),
    ]
    assert (problem.places[1].preferred_end, problem.fleet[0].start) == (24.5, 24.25)


def test_a_reversed_window_by_day_is_asked_about(write):
    path = write("t.csv", triangle("x,y,window", "7:00-", "15:00-10:00", ""))
    assert cured(path, {"travel.speed": 40}).costing.problem.places[1].latest == 34
