"""A pickup and its delivery, on one trip."""

import random

import pytest
from short_days import EITHER, PAIRS, SHIPMENTS, SHORT
from support import case_of, one_route

from metaroute import Run, evaluate, solve


@EITHER
@pytest.mark.parametrize(("capacity", "cost"), [(1, 100), (2, 80)])
def test_a_shipment_is_on_board_between_its_two_stops(table, preset, capacity, cost):
    config = [preset, SHIPMENTS, SHORT, {"fleet": {"capacity": capacity}}]
    result = solve(table(PAIRS, ",deliver_to"), config)
    assert result.feasible and result.objective == cost


def test_a_greedy_cut_falls_between_shipments(table):
    rows = "P,10,0,1,Q,99\nQ,30,0,,,99\nR,0,20,1,T,99\nT,0,40,,,45\n"  # T needs its own vehicle
    config = [
        "sa-ga",
        SHIPMENTS,
        {"model": {"windows": "hard"}, "algorithm": {"decoder": "greedy"}},
    ]
    run = Run(case_of(table(rows, ",deliver_to,latest"), config), 0)
    trips = [trip for route in run.decode([0, 1, 2, 3]).routes for trip in route.trips]
    assert sorted(map(list, trips)) == [[1, 2], [3, 4]]


@pytest.mark.parametrize("trips", [[[2, 1, 3, 4]], [[1, 3, 4], [2]]], ids=["reversed", "parted"])
def test_a_delivery_must_follow_on_the_same_trip(table, trips):
    case = case_of(table(PAIRS, ",deliver_to"), SHIPMENTS, fleet__multi_trip=True)
    assert [each.message for each in case.cost(one_route(*trips)).violations] == [
        *sorted(
            ["P needs Q later on the same trip", "Q needs P earlier on the same trip"],
            reverse=len(trips) == 1,
        )
    ]


def test_li_and_lims_file_and_plan(data):
    result = evaluate(data / "shipments/lc101.txt", data / "shipments/lc101.sol")
    assert result.feasible and result.objective == pytest.approx(828.9369, abs=1e-4)


def test_many_shipments_without_weight(table):
    rng = random.Random(0)
    spots = [f"{rng.randrange(100)},{rng.randrange(100)}" for _ in range(32)]
    rows = "".join(f"P{at},{spots[at]},0,Q{at}\nQ{at},{spots[16 + at]},,\n" for at in range(16))
    assert solve(table(rows, ",deliver_to"), [SHIPMENTS, SHORT]).feasible
