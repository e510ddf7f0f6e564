"""Single values: signs, errors, and the types of other libraries."""

import io
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from advised_files import costed, solved
from support import as_xlsx, case_of

from metaroute import InputError
from metaroute.io.grids.pairs import point, window_ends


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


def test_skills_with_decimals_and_skills_that_nobody_has(write):
    write("p.csv", "id,x,y,skills\ndepot,0,0,\na,10,0,1.0\nb,20,0,14.0\n")
    assert solved("p.csv", fleet={"skills": [1, 14]}).objective == 40
    notes = case_of("p.csv", fleet__skills=[1], model__unserved_cost=9).notes
    assert "no plan can serve customer b: needs 14.0" in notes[-1]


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
