"""Drivers' breaks."""

import random
from itertools import permutations

import pytest
from short_days import LUNCH, SHORT
from support import case_of, one_route

from metaroute import Run, solve


def fits_minute_by_minute(stops, rest, begins):
    """On a line, with whole times. A break that `begins` at None is left out."""
    resting = range(0) if begins is None else range(begins, begins + rest["length"])
    clock = here = 0
    for x, service, opens, closes in [*stops, (0, 0, 0, 999)]:
        for _ in range(abs(x - here)):
            clock = (resting.stop if clock in resting else clock) + 1
        clock, here = max(clock, opens), x
        clock = resting.stop if resting.start < clock + service and clock < resting.stop else clock
        if clock > closes:
            return False
        clock += service
    return begins is not None or clock <= rest["latest"]


@pytest.mark.parametrize(
    ("row", "fleet", "rest", "end"),
    [
        ("A,20,0,1,0", {}, [15], 70),  # in the middle of the drive
        ("A,10,0,1,0", {}, [], 20),  # the shift is over by 25
        ("A,20,0,1,0", {"start": 26}, [], 66),  # or starts later
        ("A,10,0,1,12", {}, [22], 62),  # after the service
        ("A,10,0,1,20", {}, [15], 75),  # which would end too late, so before it
        ("A,10,0,1,0,60,70", {}, [15], 70),  # in a wait
    ],
)
def test_where_a_break_falls(table, row, fleet, rest, end):
    config = {"fleet": fleet | {"break": LUNCH}, "model": {"windows": "hard"}}
    costing = case_of(table(f"{row}\n", ",service,earliest,latest"), config).cost(one_route([1]))
    (shift,) = costing.shifts
    assert costing.feasible and ([each.start for each in shift.breaks], shift.end) == (rest, end)


@pytest.mark.parametrize("first", range(0, 200, 20))
@pytest.mark.sampled(every=10)
def test_breaks_against_every_minute_and_order(table, first):
    for rng in map(random.Random, range(first, first + 20)):
        opens = [rng.randint(0, 70) for _ in range(4)]
        stops = [(rng.randint(-9, 9), rng.randint(1, 9), x, x + rng.randint(15, 50)) for x in opens]
        earliest = rng.randint(10, 60)
        rest = {"length": 12, "earliest": earliest, "latest": earliest + rng.choice([0, 4, 20])}
        rows = "".join(f"c{at},{x},0,1,{s},{a},{b}\n" for at, (x, s, a, b) in enumerate(stops))
        config = {"fleet": {"vehicles": 1, "break": rest}, "model": {"windows": "hard"}}
        path, costs = table(rows, ",service,earliest,latest"), []
        case = case_of(path, config)
        for order in permutations(range(4)):
            costing, own = case.cost(one_route([x + 1 for x in order])), [stops[x] for x in order]
            options = [None, *range(earliest, rest["latest"] + 1)]
            assert costing.feasible == any(fits_minute_by_minute(own, rest, x) for x in options)
            costs += [costing.objective] * costing.feasible
        if costs:
            assert solve(path, [config, SHORT]).objective == min(costs)


@pytest.mark.extras
def test_our_costing_agrees_with_vrooms_plans(table):
    pytest.importorskip("vroom")
    for rng in map(random.Random, range(5)):
        times = [sorted(rng.sample(range(20, 200, 10), 4)) for _ in range(20)]
        rows = "".join(
            f'c{at},{rng.randint(-9, 9)},{rng.randint(-9, 9)},1,8,"{a}-{b}; {c}-{d}"\n'
            for at, (a, b, c, d) in enumerate(times)
        )
        config = {"fleet": {"vehicles": 9, "break": LUNCH | {"earliest": 80, "latest": 100}}}
        config |= {"model": {"windows": "hard"}, "travel": {"rounding": "up"}}
        path = table(rows, ",service,window")
        case = case_of(path, ["vroom", config])
        peer = case.config.algorithm.build(Run(case, 0))
        costing = case.cost(peer())
        assert costing.feasible and any(shift.breaks for shift in costing.shifts)
        assert costing.objective == peer._input.solve(5, 1).summary.cost


@pytest.mark.parametrize(("length", "late"), [(4, 0), (5, 1)])
@pytest.mark.parametrize(("shape", "power"), [("linear", 1), ("quadratic", 2)])
def test_a_break_that_makes_a_stop_late_leaves_its_earliness(table, length, late, shape, power):
    config = {
        "fleet": {"break": {"length": length, "earliest": 51, "latest": 51}},
        "model": {"penalty": shape},
    }
    result = solve(table("A,1,0,1,10,50-55\n", ",service,window"), ["sa-ga", SHORT, config])
    assert (result.costing.stops[0].early, result.costing.stops[0].late) == (49, late)
    assert result.objective == 2 + 49**power + late == result.trace[-1].objective
