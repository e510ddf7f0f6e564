"""Moves, built in and one's own."""

import random
from collections import Counter
from math import inf

import pytest
from random_plugins import random_plugin_case
from support import random_case
from weighing import plan_tally, weighed

from metaroute import Plan, PluginError, Run, component, generate, solve
from metaroute.kernels.compiler.jit import entry
from metaroute.kernels.editing.steps import begin_step
from metaroute.kernels.improving.neighbourhood import (
    BETWEEN,
    FURTHER,
    WITHIN,
    make_neighbour,
    price_neighbour,
)
from metaroute.model.checks import plan_faults
from metaroute.search.improving.mover import Mover
from metaroute.search.improving.trajectory import USUAL_MOVES
from metaroute.testing import check_component

STOP = {"stop": {"evaluations": 300}}


@component("move")
def reverse(route, i, j):
    return route[:i] + route[i : j + 1][::-1] + route[j + 1 :]


@component("move")
def tails(first, i, second, j):
    return first[:i] + second[j:], second[:j] + first[i:]


@component("move")
def shuffled(route, i, j, *, seed: int = 0):
    return random.Random(seed + i).sample(route, len(route))


@entry
def make_move(hood, index, u, v):
    change = price_neighbour(hood, index, u, v, 1e30)
    if change < inf:
        begin_step(hood.work)
        make_neighbour(hood, index, change)
    return change


def searched(improvement, moves, **options):
    algorithm = {"population": 1, "improvement": [{"name": improvement, "moves": moves}]}
    return solve(generate(20, seed=3), [STOP, {"algorithm": algorithm}], **options)


@pytest.mark.thorough
def test_each_moves_predicted_change_is_the_references():
    made = Counter()
    for seed in range(60):
        make = random_plugin_case if seed == 9 else random_case
        run, rng = (
            Run(make(seed, 9, features=[["prizes"], None, ["shipments"], None][seed % 4]), 0),
            random.Random(seed),
        )
        names, problem = [*USUAL_MOVES, "reverse", "tails"], run.problem
        mover = Mover(run, [run.case.config.choice("move", each) for each in names], 8)
        hood, work = mover.hood, mover.editor.work
        mover.editor.scale_prices(3.0)
        mover.load(Plan(()), rng)

        def weight():
            return weighed(work, plan_tally(problem, mover.editor.plan(), work))  # noqa: B023

        for _ in range(60):
            before, index = weight(), rng.randrange(len(hood.moves))
            predicted = make_move(hood, index, *rng.sample(problem.customers, 2))
            assert not list(plan_faults(problem, mover.editor.plan()))
            if predicted < inf:
                tolerance = 1e-8 * max(1e3, before, weight())
                assert predicted == pytest.approx(weight() - before, abs=tolerance), (seed, index)
                made[hood.moves["code"][index]] += 1
    assert min(made[code] for code in (*FURTHER, WITHIN, BETWEEN)) > 3, made


@pytest.mark.parametrize("improvement", ["local_search", "tabu", "vns", "sa"])
def test_ones_own_moves_compile_and_serve_each_search(improvement):
    result = searched(improvement, ["reverse", "tails"])
    used = result.search["operators"]
    assert used["reverse"]["improved"] and used["tails"]["calls"] and "relocate" not in used
    assert not any("numba" in note for note in result.notes)


def test_a_move_that_numba_cannot_compile_runs_as_python():
    result = searched("sa", [{"name": "shuffled", "seed": 4}, "swap"])
    assert result.search["operators"]["shuffled"]["calls"]
    assert any("cannot compile move 'shuffled'" in note for note in result.notes)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return route[1:]", "loses the stop"),
        ("return route + [route[i]]", "repeats the stop"),
        ("return route + [999]", "invents the stop 999"),
        ("return route[:i] + [0] + route[i:]", "invents the stop 0"),
        ("return route * 50", "repeats the stop"),
        ("return 'abc'", "must return None or a list of stops"),
        ("return [x / 1 for x in route]", "must return None or a list of stops"),
        ("return route[len(route)]", "IndexError"),
    ],
)
@pytest.mark.sampled(every=3)
def test_a_faulty_move_is_an_error_with_its_name(body, cause, write):
    source = f"@component('move')\ndef faulty(route, i, j):\n    {body}\n"
    write("faulty.py", f"from metaroute import component\n{source}")
    with pytest.raises(PluginError, match=f"move 'faulty'.*{cause}"):
        searched("tabu", ["faulty"], overrides={"plugins": ["faulty.py"]})


def test_check_component_covers_moves():
    check_component("move", "reverse")
    component("move", "forgetful")(lambda first, i, second, j: (first[:i], second))
    with pytest.raises(AssertionError, match="loses the stop"):
        check_component("move", "forgetful")
