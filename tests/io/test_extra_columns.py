"""Extra columns and vehicle attributes: kept, and part of a run's key where they can matter."""

import pickle

import openpyxl
import pytest
from support import case_of

from metaroute import InputError, run_experiment
from metaroute.experiments.storing.keys import run_key
from metaroute.model.extra import attribute_name

TABLE = """id,kind,x,y,demand,Unit Value,ShelfLife (h),zip,cutoff
D,depot,0,0,,,,,
A,customer,3,4,1.5,7.5,12,007,8:30
B,customer,6,8,2,,n/a,SW1,
"""
READER = """from metaroute import component

@component("objective")
def valued(costing):
    return sum(costing.problem.places[stop.place].extra.unit_value for stop in costing.stops)

@component("penalty")
def flat(violation, rate):
    return rate
"""


def extras(path, **overrides):
    return [vars(place.extra) for place in case_of(path, **overrides).problem.places]


def test_other_columns_are_numbers_or_text_throughout(write):
    assert extras(write("p.csv", TABLE)) == [
        {"unit_value": 0, "shelf_life_h": 0, "zip": "", "cutoff": 0},
        {"unit_value": 7.5, "shelf_life_h": 12, "zip": "007", "cutoff": 8.5},
        {"unit_value": 0, "shelf_life_h": 0, "zip": "SW1", "cutoff": 0},
    ]
    case = case_of("p.csv")
    assert "'Unit Value' as extra.unit_value" in case.instance.notes[0]
    place = case.instance.places[1]
    assert pickle.loads(pickle.dumps(place)).extra == place.extra


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Value (€)", "value"),
        ("CO2 per km", "co2_per_km"),
        ("Volume [m³]", "volume_m3"),
        ("class", "class_"),
        ("2nd price", "_2nd_price"),
        ("__dict__", "dict"),
        ("货值", "货值"),
        ("%", ""),
    ],
)
def test_names(title, name):
    assert attribute_name(title) == name


@pytest.mark.parametrize(
    ("demand", "value", "read"),
    [("1,5", "1.234", 1234), ("1.5", "1.234", 1.234), ("1", "2,5", 2.5), ("1", "1.234", "1.234")],
)
def test_the_decimal_mark_is_the_tables_and_never_a_guess(write, demand, value, read):
    table = f"id;x;y;demand;value\ndepot;0;0;;\nA;1;1;{demand};{value}\n"
    assert extras(write("p.csv", table))[1] == {"value": read}


def test_an_extra_column_does_not_change_how_the_others_are_read(write):
    table = 'id,x,y,demand,value\ndepot,0,0,,\nA,1,1,1.234,"2,5"\n'
    place = case_of(write("p.csv", table)).problem.places[1]
    assert (place.demand, place.extra.value) == (1.234, 2.5)


def test_a_workbook_and_a_type_column_that_is_no_kind(write):
    book = openpyxl.Workbook()
    for row in (["id", "x", "y", "type", "frozen"], ["depot", 0, 0], ["A", 1, 1, "dairy", True]):
        book.active.append(row)
    book.save("p.xlsx")
    assert extras("p.xlsx")[1] == {"type": "dairy", "frozen": 1}


def test_a_name_that_is_missing_or_twice_there_fails_only_when_read(write):
    extra = case_of(write("p.csv", TABLE.replace("zip", "unit_value"))).problem.places[1].extra
    with pytest.raises(AttributeError, match="'Unit Value' and 'unit_value' have that name"):
        _ = extra.unit_value
    with pytest.raises(AttributeError, match="did you mean 'cutoff'"):
        _ = extra.cut_off


def test_vehicle_attributes():
    fleet = case_of("zhu2020", fleet=[{"extra": {"Cooling Power": 1.5}}, {}]).problem.fleet
    assert [vehicle.extra.cooling_power for vehicle in (fleet[0], fleet[-1])] == [1.5, 0]
    for extra, message in (({"a": "cold"}, "each value a number"), ({"a": 1, "A": 2}, "both")):
        with pytest.raises(InputError, match=f"fleet.extra: .*{message}"):
            case_of("zhu2020", fleet__extra=extra)


def test_an_edit_changes_the_key_only_where_a_plugin_could_read_it(write):
    write("mine.py", READER)

    def keys(**overrides):
        return {
            run_key(case_of(write("p.csv", table), plugins="mine.py", **overrides))
            for table in (TABLE, TABLE.replace("7.5", "7.6"), TABLE.replace("SW1", "SW2"))
        }

    assert len(keys()) == len(keys(model__penalty="flat")) == 1
    assert len(keys(model__objective="valued")) == 3
    assert keys(fleet__extra={"a": 1}) != keys(fleet__extra={"a": 2})


def test_an_edit_or_a_new_column_reuses_no_stale_run(write, monkeypatch):
    monkeypatch.setattr("metaroute.studies.experiment.write_report", lambda _: None)
    write(
        "mine.py",
        READER.replace(
            "costing.problem.places[stop.place].extra.unit_value",
            "getattr(costing.problem.places[stop.place].extra, 'value', 0)",
        ),
    )
    variants = {"ga": {"extends": "ga", "plugins": ["mine.py"], "model": {"objective": "valued"}}}
    plan = {"instances": ["p.csv"], "seeds": 1, "stop": {"evaluations": 9}, "variants": variants}
    for column, cell, objective in (("", "", 0), (",value", ",3", 3), (",value", ",4", 4)):
        write("p.csv", f"id,x,y{column}\ndepot,0,0\nA,1,1{cell}\n")
        assert run_experiment(plan, "out", jobs=1).rows[0]["objective"] == objective
