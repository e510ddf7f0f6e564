"""Tables as people save them."""

import csv
import datetime
import io
import random

import numpy as np
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from odf import opendocument, table, text
from support import PAPER_TABLE, as_xlsx, case_of, one_route

from metaroute import InputError, generate
from metaroute.io import limits
from metaroute.io.grids.cells import CellParser
from metaroute.io.grids.pairs import window_ends

FIELDS = ["x", "y", "demand", "service", "earliest", "latest", "preferred_start", "preferred_end"]
SYNONYMS = ["X coord", "Y", "Qty", "Service Time", "ET", "Due date", "ET*", "LT *"]
HEAD = "id,kind,x,y,demand,service,earliest,latest\nD,depot,0,0,,,,\n"


def places(path, **overrides):
    return case_of(path, **overrides).instance.places


def rows_of(instance):
    return [
        [each.id, "depot" if each.is_depot else "customer", each.owner]
        + [
            value if value is not None and np.isfinite(value) else ""
            for value in (getattr(each, name) for name in FIELDS)
        ]
        for each in instance.places
    ]


def as_text(rows, delimiter=",", decimal=".", line_end="\n"):
    buffer = io.StringIO()
    cells = (
        [str(cell).replace(".", decimal) if isinstance(cell, float) else cell for cell in row]
        for row in rows
    )
    csv.writer(buffer, delimiter=delimiter, lineterminator=line_end).writerows(cells)
    return buffer.getvalue()


def as_xls(rows):
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("places")
    for at, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(at, column, cell)
    book.save(buffer)
    return buffer.getvalue()


def as_ods(rows):
    book, sheet, buffer = (
        opendocument.OpenDocumentSpreadsheet(),
        table.Table(name="places"),
        io.BytesIO(),
    )
    for row in rows:
        line = table.TableRow()
        for value in row:
            cell = (
                table.TableCell(valuetype="string")
                if isinstance(value, str)
                else table.TableCell(valuetype="float", value=value)
            )
            cell.addElement(text.P(text=str(value)))
            line.addElement(cell)
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    book.write(buffer)
    return buffer.getvalue()


def saved_somehow(instance, rng):
    header = ["ID", " Kind ", "owner", *rng.choice([FIELDS, SYNONYMS]), "Remarks"]
    order = rng.sample(range(len(header)), len(header))
    body = [[*row, "call, first; or not"] for row in rows_of(instance)]
    rows = [[row[at] for at in order] for row in (header, *rng.sample(body, len(body)))]
    rows.insert(rng.randint(1, len(rows)), [""] * len(header))
    rows = [["Deliveries, week 12"], [""]][: rng.choice([0, 1, 2])] + rows
    if rng.random() < 0.4:
        return rng.choice([as_xlsx, as_xls, as_ods])(rows)
    saved = as_text(rows, rng.choice(",;\t"), rng.choice(".,"), rng.choice(["\n", "\r\n", "\r"]))
    return saved.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "gbk"]))


@given(st.integers(0, 2**32))
@settings(max_examples=120)
def test_generated_instances_round_trip(write, seed):
    instance = generate(6, owners=2, seed=seed)
    assert set(places(write("any.dat", saved_somehow(instance, random.Random(seed))))) == set(
        instance.places
    )


@given(st.integers(0, 2**32))
@settings(max_examples=250)
def test_damage_gives_an_instance_or_our_error(write, seed):
    rng = random.Random(seed)
    content = bytearray(saved_somehow(generate(4, seed=seed), rng))
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(content) + 1)
        content[at : at + rng.choice([0, 1, 5, 10**6])] = rng.choice(
            [b"", b'"', b",", b"\n", b"-", b"x", b"\xff", b"\x00", b"9e999"]
        )
    try:
        problem = case_of(write("damaged.dat", bytes(content))).problem
    except InputError as error:
        assert "damaged" in str(error)
    else:
        assert all(each.demand >= 0 and each.earliest <= each.latest for each in problem.places)
        assert np.isfinite(problem.scales).all()


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["Müller", "Größe", "Café"], "cp1252"),
        (["客户一", "农资店", "北京"], "gbk"),
        (["Магазин", "Ферма", "Склад Север"], "cp1251"),
        (["007", "1.0", "=A1"], "utf-8"),
        (["مزرعة", "NA", "東京"], "utf-16"),
    ],
)
def test_ids_come_back_unchanged(write, names, encoding):
    path = write("t.csv", HEAD + "".join(f"{name},customer,1,1,1,,,\n" for name in names), encoding)
    assert [each.id for each in places(path)[1:]] == names


@pytest.mark.parametrize(
    "cell",
    [
        8.5,
        "8.5",
        "8,5",
        "8:30",
        "08:30:00",
        "8:30 AM",
        "8:30am",
        "8h30",
        "８：３０",
        datetime.time(8, 30),
        datetime.timedelta(hours=8.5),
    ],
)
def test_times(cell):
    assert CellParser().time(cell) == 8.5


def test_other_cells():
    parser = CellParser()
    assert [parser.time(each) for each in ("12:00 AM", "12:15 PM", "2 pm", "25:00")] == [
        0,
        12.25,
        14,
        25,
    ]
    assert [parser.duration(each) for each in ("15 min", "0:15", "1h 30min", "900 s", "1,5 h")] == [
        0.25,
        0.25,
        1.5,
        0.25,
        1.5,
    ]
    assert [
        parser.number(each) for each in ("1,234.5", "1.234,5", "1 234,5", "1'234.5", "−2", "1e3")
    ] == [1234.5] * 4 + [-2, 1000]
    assert [window_ends(each) for each in ("[8,12]", "8:00-12:00", "[8,5; 12]", "8 to 12")] == [
        ("8", "12"),
        ("8:00", "12:00"),
        ("8,5", "12"),
        ("8", "12"),
    ]


def test_windows_in_one_cell_units_in_the_header_and_per_customer_terms(write):
    path = write(
        "t.csv",
        "name,x,y,qty,service (min),time window,hard,late"
        " rate,alpha\nDepot,0,0,,,7:00-18:00,,,\nA,1,1,2,30,[8,12],yes,3,0.5\nB,2,2,1,,,,,\n",
    )
    case = case_of(path)
    depot, a, b = case.problem.places
    assert (
        depot.is_depot,
        depot.latest,
        case.problem.fleet[0].start,
        case.problem.rules.windows,
    ) == (True, 18, 7, "mixed")
    assert (a.service, a.earliest, a.latest, a.hard, a.late_rate, a.alpha) == (
        0.5,
        8,
        12,
        True,
        3,
        0.5,
    )
    assert b.latest == np.inf


def test_spreadsheet_time_cells(write):
    rows = [
        ["id", "kind", "x", "y", "service", "earliest", "latest"],
        ["D", "depot", 0, 0],
        [
            7,
            "customer",
            1,
            1,
            datetime.time(0, 15),
            datetime.time(8, 30),
            datetime.timedelta(hours=26),
        ],
    ]
    customer = places(write("t.xlsx", as_xlsx(rows)))[1]
    assert (customer.id, customer.service, customer.earliest, customer.latest) == (
        "7",
        0.25,
        8.5,
        26,
    )


def test_columns_that_only_sound_like_ours(write):
    path = write("t.csv", "id,type,x,y,demand,start\nHub,own,0,0,,2019\nA,retail,1,1,2,May\n")
    depot, customer = places(path, columns={"earliest": None})
    assert (depot.is_depot, customer.is_depot, depot.earliest) == (True, False, -np.inf)


def test_a_columns_mapping(write):
    path = write("t.csv", "Kunde;Art;Ost;Nord;Menge\nL;depot;0;0;\nA;customer;1,5;2;1.200\n")
    columns = {"id": "Kunde", "kind": "Art", "x": "Ost", "y": "Nord", "Menge": "demand"}
    assert (places(path, columns=columns)[1].x, places(path, columns=columns)[1].demand) == (
        1.5,
        1200,
    )
    with pytest.raises(InputError, match="did you mean 'Menge'"):
        places(path, columns=columns | {"demand": "Mengen", "Menge": "owner"})


@pytest.mark.parametrize(
    ("row", "option", "field", "value"),
    [
        ('A,customer,1,1,"1,234",,,', {"decimal": "comma"}, "demand", 1.234),
        ("A,customer,1,1,1,20,8:00,12:00", {"duration_unit": "minutes"}, "service", 1 / 3),
        ("A,customer,1,1,1,20 min,480,720", {"time_unit": "minutes"}, "latest", 12),
        ("A,customer,1,1,1,,8.30,12.00", {"time_unit": "hours"}, "earliest", 8.3),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(write, row, option, field, value):
    path = write("t.csv", HEAD + row + "\n")
    with pytest.raises(
        InputError, match=rf"row 3, column .*ambiguous.*input\.{next(iter(option))}"
    ):
        places(path)
    assert getattr(places(path, input=option)[1], field) == pytest.approx(value)


def test_every_problem_is_listed_with_row_and_column(write):
    lines = PAPER_TABLE.splitlines()
    lines[4:9] = [
        "1,customer,5,18,-1,0.3,8,12,9,11,R1",
        "1,customer,0,17,1.9,0.5,8,12,10,11,R1",
        "3,customer,,10,0.8,0.2,8,15,8,12,R2",
        "4,customer,7,15,1.5,0.4,15,10,,,R3",
        "5,customer,2,6,lots,0.3,7,14,10,15,R1",
    ]
    with pytest.raises(InputError) as raised:
        places(write("t.csv", "\n".join(lines)[:-12]))
    expected = [
        "row 5, column 'demand': -1 is negative",
        "row 6, column 'id': duplicate id '1'",
        "row 7, column 'x': the value is missing",
        "row 8, column 'latest': the window [15, 10] is reversed",
        "row 9, column 'demand': 'lots' is not a number",
        "row 9, column 'preferred_end': the preferred time 15 lies outside",
        "row 22: the file is cut off",
    ]
    assert all(
        f"t.csv, {part}" in problem
        for part, problem in zip(expected, raised.value.problems, strict=True)
    )


def test_a_row_of_totals_is_no_customer_but_a_customer_may_be_called_total(write):
    rows = "A,customer,1,1,1,,,\nB,customer,2,2,2,,,\nTotal,{},3,3,{},,,\n"
    assert len(places(write("t.csv", HEAD + rows.format("", 3)))) == 3
    assert len(places(write("t.csv", HEAD + rows.format("customer", 1)))) == 4


def test_unquoted_decimal_commas_are_not_misread(write):
    with pytest.raises(InputError, match="row 3: 9 cells under 8 headers"):
        places(write("t.csv", HEAD + "A,customer,1,1,1,5,1,8,12\n"))


def test_latitude_and_longitude(write):
    path = write(
        "t.csv",
        "id,kind,lat,lon,latest\nLondon,depot,51.5072,-0.1276,\nParis,customer,48.8566,2.3522,18\n",
    )
    assert case_of(path, travel={"speed": 80, "detour": 1.3}).problem.travel.distance(
        0, 1
    ) == pytest.approx(343.5 * 1.3, abs=1)
    with pytest.raises(InputError, match=r"set travel\.speed, in km"):
        _ = case_of(path).problem


def test_asymmetric_matrices_by_id_without_coordinates(write):
    path = write("t.csv", "id,kind,demand\nA,customer,1\nD,depot,\nB,customer,1\n")
    write("km.csv", "Road distances\nb;from;X;D;A\n1;D;9;-;2,5\n3;A;9;4;0\n;B;9;5;6\n")
    write(
        "time.xlsx",
        as_xlsx([["", "D", "A", "B"], ["D", 0, 30, 1], ["A", 1, 0, "1:00"], ["B", 15, 1, 0]]),
    )
    case = case_of(
        path, travel={"distances": "km.csv", "times": "time.xlsx"}, input__duration_unit="minutes"
    )
    costing = case.cost(one_route([1, 2]))
    assert (costing.total_distance, costing.trips[0].end) == (2.5 + 3 + 5, 0.5 + 1 + 0.25)
    write("km.csv", ",D,A\nD,0,-1\nA,1,0\n")
    with pytest.raises(InputError, match="no column for place 'B'"):
        case_of(path, travel__distances="km.csv")


def test_the_limit_on_places(write, monkeypatch):
    assert limits.PLACES >= 20_000
    path = write(
        "t.csv", HEAD + "".join(f"{at},customer,1,1,1,,,\n" for at in range(limits.PLACES))
    )
    with pytest.raises(InputError, match="the limit is 50,000 places"):
        places(path)
    with path.open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="the limit is 256 MB"):
        places(path)
