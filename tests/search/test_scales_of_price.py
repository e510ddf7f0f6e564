"""Prices of any size must neither break a limit nor hide a kilometre."""

import random

import pandas as pd
import pytest
from support import case_of, every_plan

import metaroute
from metaroute.api import solve_case
from metaroute.model.route_memory import RouteMemory

PRICED = {
    "unserved": lambda price: {"model__unserved_cost": price, "fleet__vehicles": 1},
    "prize": lambda _: {"model__unserved_cost": "prize", "fleet__vehicles": 1},
    "fixed": lambda price: {"fleet__fixed_cost": price},
    "penalty": lambda price: {"model__penalty": {"early": price, "late": price}},
    "fee": lambda price: {"model__penalty": {"name": "step", "fee": price}},
    "waiting": lambda price: {"model__waiting_cost": price},
    "travel": lambda price: {"travel__cost": price, "fleet__fixed_cost": 1},
    "floor": lambda price: {"fleet__fixed_cost": price, "model__min_satisfaction": 0.9},
}


def places(rng, price):
    rows = [{"kind": "depot", "x": 0, "y": 0}]
    for opens in rng.choices([0, 20, 40], k=5):
        row = {"x": rng.uniform(-9, 9), "y": rng.uniform(-9, 9), "demand": rng.randint(3, 6)}
        rows.append(row | {"earliest": opens, "latest": opens + 15, "prize": price * rng.random()})
    return pd.DataFrame(rows)


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("price", [1e-6, 1e-2, 1e3, 1e6, 1e12])
@pytest.mark.parametrize("what", PRICED)
def test_the_optimum_is_found_at_any_scale_of_price(what, price):
    table = places(random.Random(f"{what} {price}"), price)
    settings = {"fleet__capacity": 10, "stop__evaluations": 4000, **PRICED[what](price)}
    case = case_of(table, **settings)
    costings = map(RouteMemory(case.problem).costing, every_plan(case.problem))
    least = min(each.objective for each in costings if each.feasible)
    found = solve_case(case)
    assert found.feasible and found.objective <= least * (1 + 1e-12) and not found.search["notes"]
    for config in ({"extends": "sa-ga", "algorithm": {"decoder": "split"}}, "alns"):
        assert solve_case(case_of(table, config, **settings)).feasible


@pytest.mark.parametrize("price", [1e6, 1e12])
def test_a_costly_customer_is_left_out_rather_than_overloading(write, price):
    write("p.csv", "id,x,y,demand\ndepot,0,0,\na,10,0,4\nb,1,0,4\nc,2,0,4\nd,3,0,2\n")
    config = {"fleet": {"vehicles": 1, "capacity": 10}, "model": {"unserved_cost": price}}
    assert (
        metaroute.solve("p.csv", [config, {"stop": {"evaluations": 2000}}]).objective == price + 6
    )


def line(x, **columns):
    table = {"kind": ["depot"] + ["customer"] * (len(x) - 1), "x": x, "y": 0}
    return pd.DataFrame(table | {"demand": [0] + [1] * (len(x) - 1)} | columns)


SMALL = [each * 1e-4 for each in (0, 3.1416, -2.7183, 1.4142, -0.5772, 2.2361)]
PEER_CASES = {
    "a moment": (
        line([0, 1, 2], earliest=["6:00", "8:20", "9:00"], latest=["18:00", "8:20", "12:00"]),
        {"travel": {"speed": 40}},
        "pyvrp ortools",
    ),
    "a quarter of loading": (
        line([0, 1, 1, 1], latest=7),
        {"fleet": {"capacity": 1, "multi_trip": True, "loading_time": 0.25, "fixed_cost": 100}},
        "pyvrp",
    ),
    "small units": (line(SMALL), {"fleet": {"capacity": 2}}, "pyvrp ortools hgs"),
    "large units": (line([each * 1e13 for each in SMALL]), {"fleet": {"capacity": 2}}, "pyvrp"),
    "thirds": (
        line([0, 5, 6, 7], demand=[0, 1 / 3, 1 / 3, 1 / 3]),
        {"fleet": {"capacity": 1}},
        "pyvrp ortools hgs",
    ),
    "a range": (
        line([0, 1.0004, -1.0004]),
        {"fleet": {"max_distance": 4.001, "fixed_cost": 9}},
        "pyvrp",
    ),
}


@pytest.mark.extras
@pytest.mark.parametrize("name", PEER_CASES)
def test_whole_numbers_do_not_handicap_a_peer(name):
    table, config, peers = PEER_CASES[name]
    configs = [config, {"model": {"windows": "hard"}}]
    ours = metaroute.solve(table, configs, time_limit=0.05)
    for peer in peers.split():
        theirs = metaroute.solve(table, [*configs, {"algorithm": peer}], time_limit=0.15)
        assert theirs.feasible and theirs.objective == pytest.approx(ours.objective)


@pytest.mark.extras
def test_a_note_says_when_a_peer_sees_rounded_numbers():
    def notes(y):
        return metaroute.solve(line([0, 3], y=[0, y]), "pyvrp", time_limit=0.05).search["notes"]

    assert not notes(4) and "sees costs to 0.0001" in notes(1)[0]
