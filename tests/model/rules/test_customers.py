"""Several windows, and orders that are split."""

import pytest
from short_days import EITHER, SHORT
from support import case_of, one_route

from metaroute import solve


@pytest.mark.parametrize(
    ("model", "start", "cost"),
    [
        ({"windows": "hard"}, 50, 20),
        ({"penalty": {"early": 1, "late": 3}}, 10, 20 + 3 * 5),
        ({"penalty": {"early": 1, "late": 10}}, 50, 20 + 40),
    ],
)
@pytest.mark.parametrize(
    ("more", "cells"),
    [(",window", '"0-5; 50-60"'), (",earliest_1,latest_1,earliest_2,latest_2", "50,60,0,5")],
)
def test_the_cheapest_of_several_windows_counts(table, model, start, cost, more, cells):
    costing = case_of(table(f"A,10,0,1,{cells}\n", more), {"model": model}).cost(one_route([1]))
    assert costing.feasible and (costing.stops[0].start, costing.objective) == (start, cost)


@EITHER
def test_a_large_order_becomes_full_loads_and_a_remainder(table, preset):
    config = [preset, SHORT, {"fleet": {"capacity": 4}, "model": {"split_orders": True}}]
    result = solve(table("A,10,0,9\nB,12,0,3\n"), config)
    assert result.feasible and result.objective == 20 + 20 + 24
    assert [trip.load for trip in result.costing.trips] == [4, 4, 4]
