"""The quick search where only distance and load count."""

import random
from itertools import count, islice

import numpy as np
import pytest
from plain_cases import plain_instance
from support import case_of

from metaroute.engine.editing.lean_editor import LeanEditor
from metaroute.engine.scorer import Scorer
from metaroute.kernels.compiler.jit import entry
from metaroute.kernels.lean.ejection import try_ejection
from metaroute.model.checks import plan_faults
from metaroute.model.instance import Instance, Place
from metaroute.model.plan import Route


@entry
def eject(rings, u, v, least_gain):
    return try_ejection(rings, u, v, -least_gain, 0.0)


def full_routes(*routes):
    """An editor on full routes, and its case. Each route is a list of (x, y)."""
    points = [point for route in routes for point in route]
    places = [Place(str(at), False, x, y, 1) for at, (x, y) in enumerate(points, 1)]
    settings = {"fleet": {"capacity": len(routes[0]), "vehicles": len(routes)}}
    case = case_of(Instance("full", (Place("D", True, 0, 0), *places), settings=settings))
    editor, numbers = LeanEditor(Scorer(case)), count(1)
    editor.load(
        [Route(0, (tuple(islice(numbers, len(each))),)) for each in routes], random.Random(0)
    )
    editor.work.prices = editor.work.prices._replace(overload=1e6)
    return editor, case


@pytest.mark.parametrize("seed", range(24))
def test_the_lean_kernels_keep_the_plan_whole_and_its_cost_true(seed):
    rng = random.Random(seed)
    size = rng.choice([31, 60, 400])
    fleet = {
        "capacity": rng.choice([5, 14, 80, None]),
        "vehicles": rng.choice([None, None, 1, size // 6]),
        "fixed_cost": rng.choice([0, 30]),
        "cost_factor": rng.choice([1, 1.5]),
    }
    travel = {
        "rounding": rng.choice(["exact", "nearest", "truncate", "up", "down"]),
        "detour": rng.choice([1, 1.3]),
        "cost": rng.choice([1, 3]),
    }
    others = [
        {"name": name, "capacity": rng.choice([6, 9, 30]), "vehicles": rng.choice([None, 1, 3])}
        | {"fixed_cost": rng.choice([0, 20, 90]), "cost_factor": rng.choice([0.7, 1, 2])}
        for name in "abc"[: seed % 4]
    ]
    case = case_of(plain_instance(size, seed), {"fleet": [fleet, *others]}, travel=travel)
    scorer = Scorer(case)
    assert LeanEditor.suits(scorer)
    editor = LeanEditor(scorer)
    editor.scale_prices(0.5)
    editor.load((), rng)
    state = editor.annealer
    for temperature in (1e6, 10.0, 0.0):
        editor.anneal(300, temperature)
        costing = case.cost(plan := editor.plan())
        assert not list(plan_faults(case.problem, plan))
        assert {each.kind for each in costing.violations} <= {"capacity"}
        overload = sum(each.amount for each in costing.violations)
        assert (state.total.cost, state.total.overload) == pytest.approx(
            (costing.objective, overload), abs=1e-6
        )
    best = case.cost(editor.best())
    assert (best.objective, best.violation) == pytest.approx(
        (state.best_cost, state.best_violation)
    )


def test_a_cold_lean_step_never_adds_to_the_weighed_cost():
    editor, rng = LeanEditor(Scorer(case_of(plain_instance(80, fixed_cost=20)))), random.Random(0)
    editor.scale_prices(0.3)
    editor.annealer.gain, editor.annealer.is_strict = 0.0, False
    editor.load((), rng)
    editor.annealer.knows_feasible, costs = True, [editor.weighed_cost()]
    for _ in range(2000):
        editor.anneal(1, 0.0)
        costs.append(editor.weighed_cost())
    assert max(np.diff(costs)) < 1e-7 and costs[-1] < costs[0]


@pytest.mark.parametrize("routes", [2, 3])
def test_an_ejection_sends_home_strays_whom_no_route_has_room_for(routes):
    size, corners = 25, [(100, 0), (-50, 90), (-50, -90)][:routes]
    rows = [[(x + at, y) for at in range(size)] for x, y in corners]
    # Each route ends with the first customer of the next one's row.
    editor, case = full_routes(
        *([*row[1:], rows[(at + 1) % routes][0]] for at, row in enumerate(rows))
    )
    before = case.cost(editor.plan()).objective
    assert eject(editor._rings, size, size + 1, 250.0)  # more than one stray costs
    after = case.cost(editor.plan())
    assert after.feasible and after.objective < before - 250
    for route in editor.plan().routes:
        assert len({(each % (routes * size)) // size for each in route.customers}) == 1
