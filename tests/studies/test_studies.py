"""Collaboration, the frontier and the paper's report."""

import json
from dataclasses import replace
from itertools import combinations, pairwise
from pathlib import Path

import pytest
from support import case_of, command

from metaroute import InputError, collaborate, evaluate, frontier, generate
from metaroute.studies.paper import reproduce_paper
from metaroute.studies.pooling import shapley
from metaroute.studies.pooling.coalitions import Owners
from metaroute.studies.pooling.game import leavers

QUICK = {"stop": {"evaluations": 15_000}}


def airport(owners):
    """Owner k needs a runway of length k, and so pays 1/n + ... + 1/(n - k + 1)."""
    return {
        frozenset(group): max(map(int, group))
        for size in range(1, len(owners) + 1)
        for group in combinations(owners, size)
    }


@pytest.mark.parametrize("count", [3, 8])
def test_shapley_on_the_airport_game(count):
    owners = [str(each) for each in range(1, count + 1)]
    orders, costs = shapley.joining_orders(owners, 0) * (count > 6), airport(owners)
    shares = shapley.shares(owners, costs, orders)
    assert sum(shares.values()) == pytest.approx(count)
    for k, owner in enumerate(owners, 1):
        error = shapley.standard_error(owner, orders, costs)
        assert shares[owner] == pytest.approx(
            sum(1 / (count - at) for at in range(k)), abs=3 * error + (0.15 if count > 6 else 1e-9)
        )
        assert count > 6 or error == 0


def test_a_group_that_would_leave_is_found():
    costs = {frozenset("ab"): 5.0, frozenset("c"): 9.0, frozenset("abc"): 12.0}
    assert leavers({"a": 4.0, "b": 4.0, "c": 4.0}, costs) == [{"owners": ["a", "b"], "gain": 3.0}]


def test_collaboration_on_the_papers_case(write):
    study = json.loads(
        command(
            "collaborate", "zhu2020", "--set", "stop.evaluations=15000", "--json", "--out", "out"
        ).stdout
    )
    assert study["separate"] == pytest.approx(491.1751, abs=1e-4)
    assert study["hubs"] == pytest.approx(
        {"R1": 386.2805, "R2": 400.3296, "R3": 405.5179}, abs=5e-5
    )
    assert sum(study["shares"].values()) == pytest.approx(386.2805, abs=5e-5)
    assert study["best_hub"] == "R1" and study["all_depots"] <= study["separate"]
    assert Path("out/figures/plans.png").exists()
    assert collaborate("zhu2020", QUICK, out="out").to_dict() == study


@pytest.mark.thorough
def test_collaboration_with_proofs_and_four_owners():
    study = collaborate(generate(8, owners=4), "exact")
    assert study.all_depots is None and all(
        each.search["optimal"] for each in study.pooled.values()
    )
    assert sum(study.shares.values()) == pytest.approx(min(study.hubs.values()))


def test_owners_bring_their_own_vehicles():
    owners = Owners(
        case_of(
            "zhu2020",
            {
                "fleet": [
                    {"depot": each, "vehicles": 1, "capacity": at}
                    for at, each in enumerate(["R1", "R2", "R3"], 4)
                ]
            },
        )
    )
    problem = owners.at_hub(frozenset(["R1", "R3"]), "R3").problem
    assert [(problem.places[each.depot].id, each.capacity) for each in problem.fleet] == [
        ("R3", 4),
        ("R3", 6),
    ]
    assert len(problem.customers) == 12


def test_collaboration_needs_owners_with_depots():
    with pytest.raises(InputError, match="at least two owners"):
        collaborate(generate(5))
    instance = generate(5, owners=2)
    with pytest.raises(InputError, match="owner D1 has no depot"):
        collaborate(replace(instance, places=instance.places[1:]))


@pytest.mark.thorough
def test_the_frontier_of_the_papers_case(write):
    study = frontier("zhu2020", "exact", out="out")
    costs = [round(each.objective, 4) for each in study.points]
    assert {400.3296, 403.5724, 408.2934, 425.5873} <= set(costs)
    assert all(
        a.objective < b.objective and a.satisfaction < b.satisfaction
        for a, b in pairwise(study.points)
    )
    assert evaluate("zhu2020", f"out/plans/point-{len(costs)}.sol").satisfaction == 1


def test_nsga2_finds_the_exact_frontier_of_a_small_case():
    instance = generate(6, seed=2)
    exact, evolved = (
        frontier(instance, "exact", points=200),
        frontier(instance, {"stop": {"evaluations": 10_000}}, method="nsga2"),
    )
    assert len(exact.points) > 2
    assert {round(each.objective, 6) for each in exact.points[:3]} <= {
        round(each.objective, 6) for each in evolved.points
    }


@pytest.mark.thorough
def test_the_papers_report(tmp_path):
    page, findings = reproduce_paper(tmp_path, None, None, seeds=1)
    assert [each.split(". ")[0] for each in findings[:3]] == [
        "The claim that collaboration pays holds",
        "The claim that R2 is the best hub does not hold",
        "The claim that the constraint raises satisfaction does not hold",
    ]
    assert all(
        part in page.read_text("utf-8")
        for part in (
            "Table 3",
            "Table 4",
            "Table 5",
            "Figure 9",
            "436.3200",
            "444.6174",
            "400.3296",
        )
    )
