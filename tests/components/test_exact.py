"""The exact algorithm against brute force, and then as the oracle for the heuristics."""

import pytest
from support import every_plan, random_case

from metaroute import InputError, Run, generate, solve
from metaroute.search.solver import search


def searched(case):
    run = Run(case, 0)
    return case.cost(search(run)), run.details


@pytest.mark.parametrize("seed", range(60))
def test_against_brute_force(seed):
    case = random_case(
        seed, 1 + seed % 4, one_type=True, algorithm={"name": "exact", "warm_start": seed % 3 == 0}
    )
    feasible = [
        costing for plan in every_plan(case.problem) if (costing := case.cost(plan)).feasible
    ]
    found, details = searched(case)
    assert found.feasible == details["optimal"] == bool(feasible)
    if feasible:
        least = min(each.objective for each in feasible)
        assert found.objective == pytest.approx(least) == details["lower_bound"]
        assert found.satisfaction == pytest.approx(
            max(each.satisfaction for each in feasible if each.objective < least + 1e-9)
        )


@pytest.mark.parametrize("seed", range(100, 140))
@pytest.mark.sampled(every=4)
def test_memetic_finds_the_proven_optimum(seed):
    optimum, _ = searched(random_case(seed, 7, "exact", one_type=True))
    found, _ = searched(random_case(seed, 7, one_type=True, stop={"evaluations": 6000}))
    assert found.feasible == optimum.feasible
    assert not found.feasible or found.objective == pytest.approx(optimum.objective)


def test_a_stopped_proof_gives_a_plan_and_a_true_bound():
    config = {"algorithm": {"name": "exact", "warm_start": False}, "model": {"min_satisfaction": 1}}
    result = solve("zhu2020", [config, {"stop": {"evaluations": 200}}])
    assert not result.search["optimal"]
    assert 350 < result.search["lower_bound"] < 425.5873


@pytest.mark.parametrize(
    ("instance", "settings", "cause"),
    [
        (generate(21), {}, "the limit is 20"),
        (generate(5, owners=2), {}, "several depots"),
        (generate(5), {"fleet.max_shift": 20}, "fleet.max_shift"),
    ],
)
def test_refusals(instance, settings, cause):
    with pytest.raises(InputError, match=cause):
        solve(instance, "exact", overrides=settings)
