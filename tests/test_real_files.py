"""Files as other projects save them: each is read rightly, or refused with advice that works."""

import re

import numpy as np
import pytest
from ruamel.yaml import YAML
from support import as_xlsx, case_of, one_route

from metaroute import InputError, evaluate
from metaroute.config.yaml.text import load_yaml
from metaroute.io.grids.pairs import point, window_ends

TRIANGLE = [(0, 0), (3, 4), (6, 0)]  # 16 all round
ROWS = ["0 20 20 0 0 500 0", "1 23 24 7 30 90 10", "2 26 28 5 60 150 10"]
CLOCK = (
    "id,kind,x,y,demand,service,earliest,latest\nYard,depot,0,0,,,7:00,18:00\n"
    "Oak,customer,4,9,1,20 min,8:00,9:00\nElm,customer,-6,5,2,30 min,9:00,10:00\n"
)


def triangle(header, *cells):
    rows = (f"{x},{y},{more}".rstrip(",") for (x, y), more in zip(TRIANGLE, cells, strict=True))
    return "\n".join([header, *rows, ""])


def costed(path, settings=None):
    return evaluate(path, one_route([1, 2]), overrides=settings)


def advice(text):
    """The first setting that a message spells out, as overrides."""
    if mapping := re.search(r"columns: \{.*?\}", text):
        return {f"columns.{key}": each for key, each in YAML().load(mapping[0])["columns"].items()}
    key, value = re.search(
        r"(?<!--)(?:set|as in) (\w+\.\w+)(?::| to|, such as) ((?:row )?[\w:]+)", text
    ).groups()
    return {key: value}


def cured(path, settings=None):
    """It must be refused, and then be read once the advice is followed."""
    with pytest.raises(InputError) as raised:
        costed(path, settings)
    return costed(path, (settings or {}) | advice(str(raised.value)))


@pytest.mark.parametrize("form", ["[{},{}]", "({}, {})", "{};{}", "{} {}", "{},{}", "[ {} , {} ]"])
@pytest.mark.parametrize("minus", "-−–")
def test_a_minus_is_never_a_dash(form, minus):
    for ends in (("3", "-4"), ("-3", "4"), ("-3.5", "-4"), ("1e-3", "-2e-1")):
        assert point(form.format(*ends).replace("-", minus)) == ends
    assert window_ends(f"[{minus}5,{minus}2]") == ("-5", "-2")


@pytest.mark.parametrize(
    ("cell", "ends"),
    [
        ("-5-10", ("-5", "10")),
        ("-5 - -2", ("-5", "-2")),
        ("8 -12", ("8", "12")),
        ("1000-1200", ("1000", "1200")),
        ("8,5–12,5", ("8,5", "12,5")),
        ("-12:00", ("", "12:00")),
        ("8:00-", ("8:00", "")),
        ("2026-01-05 08:00-2026-01-06 02:00", ("2026-01-05 08:00", "2026-01-06 02:00")),
    ],
)
def test_a_dash_between_values_separates_them(cell, ends):
    assert window_ends(cell) == ends


def test_a_negative_coordinate_in_a_table(write):
    path = write("t.csv", 'id,coordinates,demand\nDepot,"[0,4]",0\nM,"[3,-4]",2\nP,"[3,8]",1\n')
    assert costed(path).objective == pytest.approx(25.544, abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        triangle("x,y", "", "", ""),
        triangle("x,y,demand,type", "0,depot", "2,pharmacy", "1,clinic"),
        triangle("x,y,demand,kind", "0,base", "2,pharmacy", "1,clinic"),
        triangle("x,y,demand,EAT,LAT", "0,0,400", "2,0,50", "1,0,90"),
        triangle("横坐标/km,纵坐标/km,客户编号,需求量（吨）", "配送中心,", "甲,2", "乙,1"),
        "| id | x | y |\n|---|---|---|\n| 0 | 0 | 0 |\n| 1 | 3 | 4 |\n| 2 | 6 | 0 |\n",
        "0 0 0 0\n1 3 4 2\n2 6 0 1\n",
        "0;0\n3,0;4,0\n6;0\n",
        "name         x   y  demand\nDepot        0   0\n"
        "Old Mill     3   4       2\nPond Farm    6   0       1\n",
        '"id" "x" "y"\n"Depot" 0 0\n"Old Mill" 3 4\n"Pond" 6 0\n',
        "!! n2w20.001  1 9\n\nCUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n\n"
        "1 0.00 0.00 0.00 0.00 99.00 0.00\n2 3.00 4.00 0.00 0.00 50.00 0.00\n"
        "3 6.00 0.00 0.00 0.00 50.00 0.00\n999 0.00 0.00 0.00 0.00 0.00 0.00\n",
        "3\n0 5 6\n5 0 5\n6 5 0\n0 99\n0 50\n0 50\n# Sum of service times: 0\n",
    ],
)
def test_shapes_of_one_small_case(write, text):
    assert costed(write("t.txt", text)).objective == 16


@pytest.mark.parametrize(
    "text",
    [
        "\n".join(ROWS),
        "\n".join(ROWS).replace(" ", ","),
        "\n".join(["no x y demand ready due service", *ROWS]),
        "\n".join(["CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME", *ROWS]),
        "\n".join(["序号 X坐标 Y坐标 需求量 左时间窗 右时间窗 服务时间", *ROWS]),
        "tiny\n\nVEHICLE\nNUMBER CAPACITY\n2 50\n\nCUSTOMER\nCUSTNO.,X,Y,D,R,D,S\n"
        + "\n".join(ROWS).replace(" ", ","),
        "tiny;;\nVEHICLE;;\nNUMBER;CAPACITY\n2;50\nCUSTOMER;\n" + "\n".join(ROWS).replace(" ", ";"),
        as_xlsx([list(map(int, row.split())) for row in ROWS]),
    ],
    ids=range(8),
)
def test_solomons_columns_in_any_dress(write, text):
    result = costed(write("t.txt", text))
    second = result.costing.problem.places[2]
    assert (second.demand, second.earliest, second.latest, second.service) == (5, 60, 150, 10)
    assert result.costing.total_distance == 20 and "columns" in result.notes[0]


def test_window_open_is_the_start_and_an_unknown_title_gets_its_line(write):
    path = write(
        "t.csv",
        triangle("x,y,window_open,window_close,unload", "0,600,0", "200,260,15", "20,60,15"),
    )
    result = costed(path)
    first = result.costing.problem.places[1]
    assert (first.earliest, first.latest, first.service) == (200, 260, 0)
    note = next(each for each in result.notes if "ignored" in each)
    assert costed(path, advice(note)).costing.problem.places[1].service == 15


@pytest.mark.parametrize(
    "text",
    [
        triangle("x,y,CUSTNO,CUST_NO", "0,0", "1,1", "2,2"),
        triangle("x,y,id,id", "0,0", "1,1", "2,2"),
        triangle("x,y,lat,lon", "1,1", "2,2", "3,3"),
        triangle("x,y,id", "A", "B", "C"),
        triangle("x,y,demand,no", "0,7", "1,8", "0,9"),
        triangle("x,y,id,kind", "A,shop", "B,shop", "C,shop"),
        "7 0 0 0 1\n8 3 4 2 1\n9 6 0 1 1\n",
    ],
)
def test_following_the_advice_cures_the_file(write, text):
    assert cured(write("t.csv", text)).objective == 16


@pytest.mark.parametrize("marks", [("True", "False"), ("0", "1"), ("x", "")])
def test_a_column_of_flags_as_the_kind(write, marks):
    path = write(
        "t.csv", triangle("x,y,demand,is_base", f"0,{marks[0]}", f"2,{marks[1]}", f"1,{marks[1]}")
    )
    assert costed(path, {"columns.kind": "is_base"}).objective == 16


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"vehicles":[{"id":1}],"jobs":[]}', "is JSON"),
        (triangle("x,y,kind", "depot", "depto", "shop"), "'depto' is neither"),
        (triangle("x,y,kind", "depot", "pickup", "shop"), "'pickup' is a kind of stop that is not"),
        ("id x y demand\n0 0 0\n10 300 400 2\n2 6 0 1\n", "row 2: 3 values under 4 titles"),
    ],
)
def test_what_we_do_not_read_is_named(write, text, cause):
    with pytest.raises(InputError, match=cause):
        case_of(write("t.txt", text))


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


@pytest.mark.parametrize(
    ("ids", "text"),
    [
        ("012", "0,25,18\n26,0,22\n17,23,0\n"),
        ("012", "0,1,2\n0,25,18\n26,0,22\n17,23,0\n"),
        ("012", "  0 25 18\n 26  0 22\n 17 23  0\n"),
        ("DAB", ",0,1,2\n0,0,25,18\n1,26,0,22\n2,17,23,0\n"),
        ("DAB", "B,D,A\n0,17,23\n18,0,25\n22,26,0\n"),
        ("DAB", "D,0,25,18\nA,26,0,22\nB,17,23,0\n"),
        ("DAB", "Road distances\n;25,0;18;\n26;;22;\n17;23;;\n"),
        ("DAB", as_xlsx([[0, 25, 18], [26, 0, 22], [17, 23, 0]])),
        ("201", ",0,1,2\n0,0,22,26\n1,23,0,17\n2,25,18,0\n"),
        (["100.0", "101.0", "102.0"], ",100,101,102\n100,0,25,18\n101,26,0,22\n102,17,23,0\n"),
    ],
    ids=range(10),
)
def test_matrices_with_labels_on_no_side_or_one(write, ids, text):
    path = write("t.csv", "id,demand\n{},0\n{},4\n{},6\n".format(*ids))
    if isinstance(text, bytes):  # less the sheet of notes
        settings = {"travel.distances": {"path": write("m.xlsx", text), "sheet": "places"}}
    else:
        settings = {"travel.distances": write("m.csv", text)}
    assert case_of(path, **settings).instance.matrices["distance"].tolist() == [
        [0, 25, 18],
        [26, 0, 22],
        [17, 23, 0],
    ]


def test_a_matrix_of_another_size_is_refused(write):
    path = write("t.csv", "id,demand\nD,0\nA,4\nB,6\n")
    with pytest.raises(InputError, match="has 4 rows of 4 cells, for 3 places"):
        case_of(path, travel__distances=write("m.csv", "0,7,8,9\n" * 4))


def test_decimal_commas_and_points_give_one_matrix(write):
    values = np.random.default_rng(0).uniform(1, 5000, (30, 30)).round(3) * (1 - np.eye(30))
    path = write("t.csv", "id,demand\n" + "".join(f"{at},{at}\n" for at in range(30)))
    text = "".join(";".join(map(str, row)) + "\n" for row in values.tolist())
    for matrix in (text, text.replace(".", ",")):
        case = case_of(path, travel__distances=write("m.csv", matrix))
        assert (case.instance.matrices["distance"] == values).all()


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


def test_a_stated_cost_that_differs_names_the_rounding_that_gives_it(write):
    path = write(
        "t.vrp",
        "NAME : t\nTYPE : CVRP\nDIMENSION : 3\nCAPACITY : 9\nEDGE_WEIGHT_TYPE : EUC_2D\n"
        "NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 2 2\nDEMAND_SECTION\n1 0\n2 1\n3 1\nEOF\n",
    )
    plan = write("t.sol", "Route #1: 1 2\nCost 5.66\n")
    (note,) = evaluate(path, plan).notes
    exact = evaluate(path, plan, overrides=advice(note))
    assert exact.objective == pytest.approx(5.657, abs=1e-3) and not exact.notes
    assert "another model" in evaluate(path, write("u.sol", "Route #1: 1 2\nCost: 77")).notes[0]


@pytest.mark.parametrize("version", ["1.1", "1.2", "1.3", "2.0"])
def test_a_yaml_version_changes_nothing(write, version):
    path = write("c.yaml", f"%YAML {version}\n---\nfleet: {{start: 8:00, multi_trip: yes}}\n")
    vehicle = case_of("zhu2020", path).problem.fleet[0]
    assert (vehicle.start, vehicle.multi_trip) == (8, True)


@pytest.mark.parametrize(
    "text", ["a: [" + "1," * 210_000 + "1]", "a:\n" + "- b: 1\n" * 110_000], ids=range(2)
)
def test_yaml_of_too_many_values_is_refused_unparsed(write, monkeypatch, text):
    monkeypatch.setattr(YAML, "compose", None)
    with pytest.raises(InputError, match="too large: the limit is 50,000 values"):
        load_yaml(write("c.yaml", text))


def test_a_row_of_totals_is_no_depot(write):
    depots = write("d.csv", "id,x,y\nStore,1,0\nBarn,4,4\nTotal,5,4\n")
    case = case_of(write("t.csv", "id,x,y,demand\nMill,1,1,1\n"), depots=str(depots))
    assert [each.id for each in case.problem.places] == ["Store", "Barn", "Mill"]
