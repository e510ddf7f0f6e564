"""A limit on the customers of one vehicle."""

import pytest
from plain_cases import plain_instance

from metaroute import Plan, Route, evaluate, replan, solve

LINE = "A,10,0,1\nB,20,0,1\nC,30,0,1\nD,40,0,1\n"


def stops_of(result):
    return [len(each.customers) for each in result.plan.routes]


@pytest.mark.parametrize(
    "config",
    ["memetic", "tabu", "sa-ga", ["sa-ga", {"algorithm": {"decoder": "split"}}]],
    ids=str,
)
def test_the_far_pair_shares_a_vehicle(table, config):
    result = solve(table(LINE), config, overrides={"fleet.max_stops": 2, "stop.evaluations": 800})
    assert result.feasible and result.objective == pytest.approx(80 + 40)


def test_it_counts_over_all_trips(table):
    plan = Plan((Route(0, ((1, 2), (3, 4))),))
    keys = {"fleet.max_stops": 3, "fleet.multi_trip": True}
    (violation,) = evaluate(table(LINE), plan, overrides=keys).costing.violations
    assert (violation.kind, violation.amount) == ("max_stops", 1)


@pytest.mark.parametrize("at", [5, 15, 25, 60])
@pytest.mark.parametrize(("most", "vehicles"), [(4, 2), (5, 1)])
def test_replan_counts_the_stops_already_made(table, at, most, vehicles):
    keys = {"fleet.max_stops": most, "fleet.fixed_cost": 500, "stop.evaluations": 500}
    day = solve(table(LINE), overrides=keys | {"fleet.multi_trip": True})
    order = [{"id": "E", "x": 35, "y": 0, "demand": 1}]
    later = replan(day, at, order, overrides={"stop.evaluations": 800})
    assert later.feasible and len(later.plan.routes) == vehicles


@pytest.mark.thorough
@pytest.mark.parametrize("config", ["memetic", "sa-ga"])
def test_a_large_case(config):
    keys = {"fleet.max_stops": 4, "stop.evaluations": 3000}
    result = solve(plain_instance(600, 0), config, overrides=keys)
    assert result.feasible and max(stops_of(result)) == 4
