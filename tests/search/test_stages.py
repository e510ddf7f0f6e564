"""Algorithms in a row."""

from itertools import pairwise

import pytest

from metaroute import InputError, generate, solve

TWO = {
    "stages": [
        {"extends": "aco", "share": 0.3},
        {"extends": "sa-ga", "algorithm": {"improvement": [{"name": "tabu", "steps": 5}]}},
    ],
    "stop": {"evaluations": 3000},
}


def test_stages_share_the_budget_the_trace_and_the_logbook():
    result, again = (solve(generate(20, seed=1), TWO, seed=2) for _ in range(2))
    assert result.plan == again.plan and result.search["evaluations"] == 3000
    first, second = result.search["stages"]
    assert (first["name"], first["evaluations"], second["name"]) == ("aco", 0, "sa-ga")
    assert second["evaluations"] == pytest.approx(900, abs=10)
    for before, after in pairwise(result.logbook):
        assert before["evaluations"] <= after["evaluations"]
        assert before["generation"] <= after["generation"]
    assert list(dict.fromkeys(row["stage"] for row in result.logbook)) == ["aco", "sa-ga"]
    assert all(a.evaluations <= b.evaluations for a, b in pairwise(result.trace))
    assert result.trace[-1].objective == pytest.approx(result.objective)
    assert [each.get_text() for each in result.plot("convergence").axes[0].texts] == [
        "aco",
        "sa-ga",
    ]


def test_a_stage_starts_from_the_plans_of_the_one_before():
    stages = [{"extends": "vns", "share": 0.9}, "ga"]
    result = solve(generate(30, seed=1), {"stages": stages, "stop": {"evaluations": 3000}})
    alone = solve(generate(30, seed=1), ["ga", {"stop": {"evaluations": 300}}])
    first = next(row for row in result.logbook if row["stage"] == "ga")
    assert (
        first["best"] == pytest.approx(result.objective, rel=0.01)
        and first["best"] < alone.objective
    )


def test_what_a_stage_leaves_goes_to_the_next_and_a_proof_ends_all():
    stop = {"stop": {"evaluations": 1000}}
    assert solve("zhu2020", stop | {"stages": ["savings", "ga"]}).search["evaluations"] == 1000
    proven = solve(generate(5), stop | {"stages": ["savings", "exact", "ga"]}).search
    assert proven["optimal"] and len(proven["stages"]) == 2


@pytest.mark.parametrize("name", ["ga-pso", "aco-pso", "aco-ga", "tabu-ga"])
def test_the_bundled_hybrids_run_again_from_their_saved_config(name, write):
    result = solve("zhu2020", [name, {"stop": {"evaluations": 800}}])
    result.save("out", figures=False)
    assert solve("zhu2020", "out/config.yaml").plan == result.plan


def test_one_stage_can_be_changed_by_its_number():
    result = solve(
        "zhu2020", "aco-ga", overrides={"stages.0.algorithm.ants": 3, "stop.generations": 4}
    )
    assert result.config["algorithm"]["of"][0]["ants"] == 3


@pytest.mark.parametrize(
    ("stages", "cause"),
    [
        ([], "expected a list"),
        ([{"extends": "ga", "share": 0.7}, {"extends": "sa", "share": 0.7}], "add up to more"),
        ([{"extends": "ga", "share": "half"}], "a share must be"),
        ([{"extends": "ga", "model": {"wait": False}}], "all share one 'model'"),
        (["gaa"], "gaa"),
    ],
)
def test_bad_stages_are_refused(stages, cause):
    with pytest.raises(InputError, match=cause):
        solve("zhu2020", {"stages": stages})
