"""Electric vehicles and their stations."""

import pytest
from short_days import EITHER, ROAD, SHORT, with_battery
from support import case_of, one_route

from metaroute import InputError, Plan, evaluate, solve
from metaroute.model.plugin_views.itinerary import itinerary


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


def test_an_empty_battery_shows_as_zero(table):
    path = table("A,0.1,0,1\nB,0.3,0,1\n")
    result = evaluate(path, one_route([1, 2]), {"fleet": {"battery": {"capacity": 0.6}}})
    assert result.feasible and str(result.costing.trips[0].charge) == "0.0"


@EITHER
def test_a_vehicle_charges_rather_than_be_early(table, preset):
    """At the station it takes on 5 units at 8 each, and so reaches A at 50."""
    places = table("A,10,0,1,customer,50-60\nS,5,0,,station\n", ",kind,window")
    result = solve(places, [preset, SHORT, with_battery(capacity=100, charge_time=8)])
    assert result.objective == 20 and [x.customer for x in result.costing.visits] == ["S", "A"]


@EITHER
def test_a_station_is_taken_as_a_short_cut(table, write, preset):
    places = table("A,10,0,1,customer\nS,5,0,,station\n", ",kind")
    matrix = write("d.csv", ",Depot,A,S\nDepot,0,30,4\nA,10,0,9\nS,9,5,0\n")
    config = [preset, SHORT, with_battery(capacity=100)]
    assert solve(places, config, overrides={"travel.distances": matrix}).objective == 4 + 5 + 10
