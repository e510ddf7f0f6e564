"""A note names the true cause."""

import pytest
from advised_files import QUICK, advice, solved
from support import case_of

import metaroute
from metaroute import evaluate


def test_a_type_without_room_for_a_kind_of_load(write):
    write("p.csv", "id,x,y,weight,frozen\ndepot,0,0,,\na,10,0,5,0\nb,20,0,5,2\nc,-10,0,5,0\n")
    reefer = {"name": "reefer", "capacity": {"weight": 10, "frozen": 5}, "fixed_cost": 100}
    config = {"fleet": [{"name": "dry", "capacity": {"weight": 20}}, reefer]}
    assert "set fleet.0.capacity.frozen: 0" in case_of("p.csv", config).notes[-1]
    overrides = {"fleet.0.capacity.frozen": 0}
    assert metaroute.solve("p.csv", [config, QUICK], overrides=overrides).objective == 160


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
