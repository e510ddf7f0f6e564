"""The quick timetable against the best one, and the memory of routes."""

import random

import pytest
from rule_cases import rule_case

from metaroute.engine.editing.editor import Editor
from metaroute.engine.packing.data import tour_of
from metaroute.engine.scorer import Scorer
from metaroute.kernels.compiler.jit import entry
from metaroute.kernels.costing.route import new_route
from metaroute.kernels.scheduling.known_routes import sketch, walk_completed
from metaroute.kernels.scheduling.schedule import walk_route
from metaroute.model import rules


@entry
def three_ways(data, route, rate):
    walked = walk_route(data, route, rate).tally
    return sketch(data, route, rate), walk_completed(data, route, rate)[0], walked


def tallies(rule, rates):
    """Of the routes of a plan that a short search has found."""
    scorer = Scorer(rule_case(rule, "binding", "best times"))
    editor, route = Editor(scorer), new_route(scorer.data)
    editor.load((), random.Random(0))
    editor.anneal(50, 0.0)
    for each in editor.plan().routes:
        stops = tour_of([each])[1:]
        route.vehicle_type, route.count = each.vehicle_type, len(stops)
        route.stops[: len(stops)] = stops
        yield from (three_ways(scorer.data, route, rate) for rate in rates)


CONVEX = [rules.PAUSES, rules.RELOADS, rules.TIME_COST, rules.WAITING_COST, rules.HARD_WINDOWS]


@pytest.mark.parametrize("rule", CONVEX, ids=lambda each: each.key)
def test_sliding_finds_the_best_timetable_where_costs_are_convex(rule):
    for sketched, _, walked in tallies(rule, [0.0]):
        assert sketched.cost == pytest.approx(walked.cost, rel=1e-4)
        assert sketched.overtime == pytest.approx(walked.overtime, abs=1e-6)


@pytest.mark.parametrize("rule", [rules.BREAK, rules.SPEED_PROFILE], ids=lambda each: each.key)
def test_else_it_finds_a_real_one_that_is_near(rule):
    found = [(x.cost, walked.cost) for x, _, walked in tallies(rule, [0.0]) if not x.overtime]
    assert found and all(sketched >= walked * (1 - 1e-4) for sketched, walked in found)
    assert sum(each[0] for each in found) <= 1.1 * sum(each[1] for each in found)


def test_a_known_route_is_walked_again_at_another_price():
    found = list(tallies(rules.FLOOR, [0.0, 1e3, 0.0]))
    assert all(recalled == walked for _, recalled, walked in found)
    assert any(cheap[2] != kind[2] for cheap, kind in zip(found[::3], found[1::3], strict=True))
