"""One search on several cores."""

import json
from itertools import cycle

import pytest
from plain_cases import budget, plain_instance
from support import case_of, command

from metaroute import InputError, Run, component, generate, solve
from metaroute.model.checks import plan_faults
from metaroute.search.improving.crew import Rivals

JOB_CASES = {
    "lean parts": (plain_instance(120), {}),
    "a full fleet in parts": (plain_instance(120, vehicles=19), {}),
    "a floor in parts": (generate(240), {"min_satisfaction": 0.9}),
    "whole plans": (generate(25), {"min_satisfaction": 0.9}),
    "a compiled cost": (generate(25), {"costs": ["fuel"]}),
    "optional customers": (plain_instance(120), {"unserved_cost": 20}),
    "vehicles first": (plain_instance(60), {"vehicles_first": True}),
}


@pytest.mark.parametrize(("name", "jobs"), list(zip(JOB_CASES, cycle([2, 3]))))
@pytest.mark.sampled(every=3)
def test_a_seed_and_a_number_of_jobs_give_one_result(name, jobs, monkeypatch):
    monkeypatch.setattr("metaroute.search.improving.crew._FEWEST_CUSTOMERS", 10)
    instance, model = JOB_CASES[name]
    alone, first, second = (
        solve(instance, budget(12_000) | {"model": model}, seed=4, jobs=each)
        for each in (1, jobs, jobs)
    )
    assert first.plan == second.plan and first.search["evaluations"] <= 12_000
    assert first.feasible and not list(plan_faults(first.costing.problem, first.plan))
    assert first.objective < 1.25 * alone.objective and not first.search["notes"]
    assert first.config["algorithm"]["jobs"] == jobs


@pytest.mark.parametrize("population", [4, 5])
def test_each_job_anneals_a_child_of_its_own(population, monkeypatch):
    loaded, load = [], Rivals.load
    monkeypatch.setattr(Rivals, "load", lambda *all: (loaded.append(all[1]), load(*all)))
    config = budget(20_000) | {"algorithm": {"population": population}}
    first, second = (solve(plain_instance(40), config, seed=1, jobs=2) for _ in range(2))
    assert first.plan == second.plan and first.feasible and first.search["evaluations"] <= 20_000
    assert len(loaded) == 2 * (2 + first.search["generations"]) and loaded[0][0] != loaded[0][1]


def test_a_plugins_failure_in_another_job_is_named():
    @component("cost")
    def brittle(route):
        return 1 / (13 - route.customer_count)

    with pytest.raises(InputError, match="brittle"):
        solve(
            plain_instance(40, capacity=30),
            budget(20_000) | {"model": {"costs": ["brittle"]}},
            jobs=2,
        )


def test_jobs_that_cannot_be_used_are_remarked_on_or_refused():
    assert "uses one core" in solve("zhu2020", ["sa-ga", budget(500)], jobs=2).search["notes"][0]
    with pytest.raises(InputError, match="'exact' runs on one core"):
        solve("zhu2020", "exact", jobs=2)
    with pytest.raises(InputError, match="jobs: 0 is not valid"):
        solve("zhu2020", jobs=0)


def test_jobs_on_the_command_line():
    done = command("solve", "zhu2020", "--jobs", 2, "--set", "stop.evaluations=20000", "--json")
    assert json.loads(done.stdout)["objective"] == pytest.approx(400.3296, abs=1e-4)


def test_every_thread_keeps_to_the_fewest_vehicles_so_far():
    config = {
        "fleet": {"vehicles": None, "multi_trip": False},
        "model": {"vehicles_first": True, "costs": ["fuel"]},
        "algorithm": {"jobs": 2},
    }
    run = Run(case_of(generate(12), config), 0)
    twin = run.scorer.for_another_thread()
    few = solve(generate(12), [config, {"stop": {"evaluations": 500}}]).plan
    run.offer(few)
    run.scorer.allow_dissatisfaction(3.0)
    assert twin is not run.scorer and twin.data.allowed_dissatisfaction == 3.0
    assert twin.data.most_routes == len(few.routes) < 12
