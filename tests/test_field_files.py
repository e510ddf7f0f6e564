"""Tables, cells and lists as other people publish them; and the advice that we give on them."""

import io
import re
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from support import as_xlsx, case_of, command

import metaroute
from metaroute import InputError
from metaroute.config.yaml.text import parse_assignment

QUICK = {"stop": {"evaluations": 500}}
TWO = "id,x,y,demand\n1,30,0,4\n2,0,40,3\n"
ARCS = [("S", "A", 12, 20), ("A", "S", 13, 22), ("S", "S", 0, 0), ("A", "Z", 1, 1)]


def solved(instance, **config):
    return metaroute.solve(instance, [QUICK, config])


def advised(path):
    """The config that the messages lead to, and the case under it."""
    config = {}
    for _ in range(4):
        try:
            case = case_of(path, config)
            text = " ".join(case.notes)
        except InputError as error:
            case, text = None, str(error)
        if not (lines := re.findall(r"(columns): (\{.*?\})", text)):
            return case
        for key, value in lines:
            config[key] = config.get(key, {}) | parse_assignment(f"{key}={value}")[1]
    raise AssertionError(text)


@pytest.mark.parametrize(
    ("text", "demand"),
    [
        (",X,Y,需求,LTW,RTW,s\n0,0,0,0,0,1440,20\n1,30,0,5,9,200,20\n2,0,40,5,9,400,20\n", 10),
        ("2 50\n0 0 0 0 0 500 0\n1 30 0 10 0 100 5\n2 0 40 10 0 200 5\n", 20),
        ("50\n2\n0 0 0 0 0 500 0\n1 30 0 10 0 100 5\n2 0 40 10 0 200 5\n", 20),
        ("Small town\n2\n0 0 0 0\n1 30 0 1\n2 0 40 2\nEOF\n", 3),
        ("0 0 0 0 7\n1 30 0 1 7\n2 0 40 2 7\n", 3),
        (
            "Name   Type   x      y      demand\nD0     d      0.0    0.0    0.0\n"
            "C1     c      30.0   0.0    5.0\nC2     c      0.0    40.0   5.0\n\n"
            "Q size of the tank /60.0/\nv usual speed of a van /1.0/\n",
            10,
        ),
        ("站名,东向,北向,箱数\ndepot,0,0,0\n甲,30,0,2\n乙,0,40,3\n", 5),
        ("服务点,X,Y,需求量/立方米\n0,0,0,0\n1,30,0,0.5\n2,0,40,0.7\n", 1.2),
        ("id,demand,shop_y,shop_x\n0,0,0,0\n1,1,0,30\n2,1,40,0\n", 2),
        ("id,坐标,,demand\n0,0,0,0\n1,30,0,1\n2,0,40,1\n", 2),
    ],
)
def test_a_file_is_read_as_it_is_or_by_the_advice(write, text, demand):
    case = advised(write("p.txt", text))
    assert [(each.x, each.y) for each in case.problem.places] == [(0, 0), (30, 0), (0, 40)]
    assert sum(each.demand for each in case.problem.places) == pytest.approx(demand)


def test_columns_by_number_beside_titles_that_we_do_not_know(write):
    write("p.csv", "站名,东向,北向,箱数\ndepot,0,0,0\n甲,30,0,2\n乙,0,40,3\n")
    assert solved("p.csv", columns={"id": 1, "x": 2, "y": 3, "demand": 4}).objective == 120


def test_advice_that_would_fail_is_not_given(write):
    write("p.csv", "id,x,y,opened_by,servicing\n0,0,0,Ann,0\n1,1,1,Bo,2\n")
    note = next(each for each in case_of("p.csv").notes if "ignored" in each)
    assert "{service: servicing}" in note and "earliest" not in note


@pytest.mark.parametrize("second", ["{}", "", "{}.1"])
def test_a_window_may_span_two_columns(write, second):
    titles = ",".join(f"{each},{second.format(each)}" for each in ("规定时间窗", "可接受时间窗"))
    rows = "0,0,0,6:00,17:00,6:00,18:00\n1,30,0,7:00,8:00,6:30,9:00\n2,0,40,8:00,9:00,7:30,10:00\n"
    result = solved(write("p.csv", f"id,x,y,{titles}\n{rows}"), travel={"speed": 40})
    assert (result.objective, result.satisfaction) == pytest.approx((120, 0.85))


@pytest.mark.parametrize(
    "depots",
    [[{"id": "S", "x": 0, "y": 0, "window": ["7:00", "9:00"]}], "d.csv", "frame"],
)
def test_the_config_may_give_the_depots(write, depots):
    write("p.csv", TWO)
    frame = pd.read_csv(write("d.csv", "id,x,y,earliest (min),latest (min)\nS,0,0,420,540\n"))
    result = solved("p.csv", depots=frame if depots == "frame" else depots, travel={"speed": 99})
    depot = result.costing.problem.places[0]
    assert (result.objective, depot.id, depot.earliest, depot.latest) == (120, "S", 7, 9)
    result.save("out", figures=False)
    assert metaroute.evaluate("p.csv", "out/plan.sol", "out/config.yaml").objective == 120


def test_the_depots_table_may_have_titles_of_its_own(write):
    write("p.csv", TWO)
    write("d.csv", "id,x,y,rent,Q\nS,0,0,500,9\nT,0,0,300,1\n")
    assert "'Q'" in " ".join(case_of("p.csv", depots="d.csv").notes)
    chosen = {"depots": "d.csv", "model": {"choose_depots": True}}
    columns = {"opening_cost": "rent", "depot_capacity": "Q"}
    assert solved("p.csv", columns=columns, **chosen).to_dict()["opened"] == ["S"]
    with pytest.raises(InputError, match=r"names 'rant', which is no column; did you mean 'rent'"):
        case_of("p.csv", columns={"opening_cost": "rant"}, **chosen)
    write("d.csv", "id,x,y,rent,Q\nS,0,0,dear,9\n")
    with pytest.raises(InputError, match=r"d\.csv, row 2, column 'rent'"):
        case_of("p.csv", columns=columns, **chosen)


def test_a_table_without_a_depot_is_told_of_depots(write):
    with pytest.raises(InputError, match=r"no depot: set depots: \[") as refusal:
        case_of(write("p.csv", TWO))
    assert "fleet.depot" not in str(refusal.value)
    with pytest.raises(InputError, match=r"fleet\.depot names 'S', which is no id"):
        case_of("p.csv", fleet={"depot": "S"})
    with pytest.raises(InputError, match="depots, entry 1, column 'y': the value is missing"):
        case_of("p.csv", depots=[{"id": "S", "x": 0}])
    with pytest.raises(InputError, match="row 2, column 'id': duplicate id '1', as in depots"):
        case_of("p.csv", depots=[{"id": 1, "x": 0, "y": 0}])


@pytest.mark.parametrize("form", ["file", "frame", "indexed", "other titles", "no titles"])
def test_a_list_of_arcs_is_a_matrix(write, form):
    write("p.csv", "id,kind\nS,depot\nA,customer\n")
    arcs = pd.DataFrame(ARCS, columns=["from", "to", "km", "minutes"])
    given = {
        "file": write("a.csv", arcs.to_csv(index=False)),
        "frame": arcs,
        "indexed": arcs.set_index(["from", "to"]),
        "other titles": write("b.csv", "i,j,km\nS,A,12\nA,S,13\nS,S,0\nA,A,0\n"),
        "no titles": write("c.csv", "S,A,12\nA,S,13\nS,S,0\nA,A,0\n"),
    }[form]
    result = solved("p.csv", travel={"distances": given, "times": "a.csv"})
    assert result.objective == 25 and result.costing.shifts[0].end == pytest.approx(42 / 60)


def test_a_list_of_arcs_may_be_long_or_one_way_or_at_fault(write):
    size = 330
    write("p.csv", "id,demand\n" + "".join(f"{at},{min(at, 1)}\n" for at in range(size)))
    arcs = "".join(f"{a},{b},{a + b},1\n" for a in range(size) for b in range(a))
    write("a.csv", "origin,destination,one,other\n" + arcs)
    with pytest.raises(InputError, match="'one', 'other' could give the distance"):
        case_of("p.csv", travel__distances="a.csv")
    given = {"path": "a.csv", "column": "one"}
    assert case_of("p.csv", travel__distances=given).problem.travel.distance(5, 329) == 334
    write("a.csv", "from,to,one\n" + arcs.replace("\n2,1,3,", "\n2,1,far,"))
    with pytest.raises(InputError, match="row 4, column 'one': 'far' is not a number"):
        case_of("p.csv", travel__distances=given)


def as_xls(rows):
    import xlwt

    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("places")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            put = sheet.row(number).set_cell_error if cell == "#N/A" else sheet.row(number).write
            put(column, cell + "!" if cell == "#N/A" else cell)
    book.save(buffer)
    return buffer.getvalue()


def as_ods(rows):
    from odf import opendocument, table, text

    book, sheet, buffer = (
        opendocument.OpenDocumentSpreadsheet(),
        table.Table(name="p"),
        io.BytesIO(),
    )
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for cell in row:
            error = {"formula": "of:=NA()", "stringvalue": ""} if cell == "#N/A" else {}
            line.addElement(own := table.TableCell(valuetype="string", **error))
            own.addElement(text.P(text=str(cell)))
    book.spreadsheet.addElement(sheet)
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("workbook", "cell", "cause"),
    [
        *((each, "#N/A", "spreadsheet's error") for each in (as_xlsx, as_xls, as_ods)),
        (as_xlsx, "=B3*2", "never calculated"),
    ],
)
def test_an_error_cell_is_refused(write, workbook, cell, cause):
    rows = [["id", "x", "y", "latest"], ["depot", 0, 0, 9], ["a", 1, 0, cell]]
    with pytest.raises(InputError, match=f"row 3, column 'latest': .*{cause}"):
        case_of(write("p.book", workbook(rows)))


def test_numpys_and_pandas_own_kinds_of_value():
    opens = pd.to_datetime(["2025-03-30 01:00", "2025-03-30 08:00", None]).tz_localize("CET")
    table = pd.DataFrame({"id": ["depot", "a", "b"], "earliest": opens, "latest": np.inf})
    table["service"] = [timedelta(0), np.timedelta64(12, "m").astype("m8[ns]"), timedelta(0)]
    distances = np.ma.masked_equal([[0, 5, 7], [5, 0, 99], [7, 3, 0]], 99)
    times = np.full((3, 3), 12, "m8[m]").astype("m8[ns]")
    problem = case_of(table, travel={"distances": distances, "times": times}).problem
    assert [each.earliest for each in problem.places] == [1, 7, -np.inf]  # the clocks go forward
    assert problem.places[1].service == problem.travel.time(0, 1) == pytest.approx(0.2)
    assert not problem.travel.exists(1, 2) and problem.travel.exists(2, 1)
    assert {each.latest for each in problem.places} == {np.inf}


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


def test_a_type_without_room_for_a_kind_of_load(write):
    write("p.csv", "id,x,y,weight,frozen\ndepot,0,0,,\na,10,0,5,0\nb,20,0,5,2\nc,-10,0,5,0\n")
    reefer = {"name": "reefer", "capacity": {"weight": 10, "frozen": 5}, "fixed_cost": 100}
    config = {"fleet": [{"name": "dry", "capacity": {"weight": 20}}, reefer]}
    assert "set fleet.0.capacity.frozen: 0" in case_of("p.csv", config).notes[-1]
    overrides = {"fleet.0.capacity.frozen": 0}
    assert metaroute.solve("p.csv", [config, QUICK], overrides=overrides).objective == 160


def test_skills_with_decimals_and_skills_that_nobody_has(write):
    write("p.csv", "id,x,y,skills\ndepot,0,0,\na,10,0,1.0\nb,20,0,14.0\n")
    assert solved("p.csv", fleet={"skills": [1, 14]}).objective == 40
    notes = case_of("p.csv", fleet__skills=[1], model__unserved_cost=9).notes
    assert "no plan can serve customer b: needs 14.0" in notes[-1]


def test_notes_on_pickups_name_the_cause(write):
    write("p.csv", "id,x,y,demand,pickup\ndepot,0,0,,\na,10,0,5,0\nb,20,0,0,8\nc,0,10,0,8\n")
    result = solved("p.csv", model={"backhauls": True}, fleet={"capacity": 10, "vehicles": 25})
    assert "too few deliveries" in result.notes[-1] and "raise fleet" not in str(result.notes)
    notes = case_of("p.csv", model__pickups=True, fleet__ends_at="anywhere").notes
    assert "never reach the depot" in notes[-1]


@pytest.mark.parametrize(("vehicles", "is_advised"), [(1, True), (25, False)])
def test_more_vehicles_are_advised_only_when_all_are_in_use(write, vehicles, is_advised):
    write("p.csv", "id,x,y,demand\ndepot,0,0,\na,10,0,5\nb,20,0,5\n")
    result = solved("p.csv", fleet={"vehicles": vehicles, "max_distance": 30})
    assert not result.feasible and ("raise fleet.vehicles" in str(result.notes)) == is_advised


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("seed: [" + "1, " * 190_000 + "]", "the limit is 50,000 values"),
        ("seed: " + "[" * 5000, "nested too deeply"),
        ("fleet: [" + "{}, " * 3000 + "]", "the limit is 2,000"),
    ],
    ids=["long", "deep", "wide"],
)
def test_a_vast_config_is_refused(write, text, cause):
    done = command("solve", "zhu2020", "-c", write("c.yaml", text))
    assert done.returncode == 2 and cause in done.stderr
