"""The rules that share a cost, against worked games; and partners who share their depots."""

import json
from itertools import combinations
from math import inf
from pathlib import Path

import pytest
from support import command

from metaroute import InputError, collaborate, generate
from metaroute.studies.pooling.game import ALL_RULES, Game
from metaroute.studies.pooling.shapley import all_coalitions


def game(*costs, owners="abc"):
    """The costs are of each alone, then of the pairs, and so on."""
    return Game(owners, dict(zip(all_coalitions(owners), costs, strict=True)), ALL_RULES)


def shares(played, rule):
    return list(played.allocations[rule].values())


def test_the_tennessee_valley_authoritys_game():
    """Straffin and Heaney (1981). On this game MCRS is their method of alternate costs avoided."""
    played = game(163_520, 140_826, 250_096, 301_607, 378_821, 367_370, 412_584)
    assert shares(played, "shapley") == pytest.approx([117_829, 100_756.5, 193_998.5], abs=1)
    assert shares(played, "nucleolus") == pytest.approx([116_234, 93_540, 202_810], abs=1)
    assert shares(played, "mcrs") == pytest.approx([117_476, 99_157, 195_951], abs=1)
    assert played.core_is_empty is False and not any(played.leavers.values())


@pytest.mark.parametrize(
    ("estate", "awards"), [(100, [100 / 3] * 3), (200, [50, 75, 75]), (300, [50, 100, 150])]
)
def test_the_nucleolus_gives_the_talmuds_awards(estate, awards):
    """Aumann and Maschler (1985). The awards are savings on a cost of 500 each."""
    claims = dict(zip("abc", (100, 200, 300), strict=True))
    worths = {x: max(0, estate - 600 + sum(map(claims.get, x))) for x in all_coalitions("abc")}
    played = game(*(500 * len(group) - worth for group, worth in worths.items()))
    assert [500 - each for each in shares(played, "nucleolus")] == pytest.approx(awards)


def test_equal_profit_is_proportional_unless_a_group_would_leave():
    assert shares(game(10, 40, 80, 50, 90, 120, 104), "equal-profit") == pytest.approx([8, 32, 64])
    # The example of the R package GameTheoryAllocation, after Frisk et al. (2010).
    played = game(0.538, 0.761, 1.742, 0.554, 0.137, 0.293, 0.343)
    assert shares(played, "equal-profit") == pytest.approx([0.05, 0.206, 0.087])


def test_with_an_empty_core_every_rule_loses_some_group():
    played = game(4, 4, 4, 5, 5, 5, 9)
    assert played.core_is_empty and "the core is empty" in played.findings("a hub")[0]
    for rule in ALL_RULES:
        assert shares(played, rule) == pytest.approx([3, 3, 3])
        assert [each["gain"] for each in played.leavers[rule]] == pytest.approx([1, 1, 1])


def test_a_group_costs_no_more_than_its_best_split():
    played = game(4, 4, 4, 9, 5, inf, 11)
    assert list(played.costs.values()) == [4, 4, 4, 8, 5, 8, 9]
    assert sorted(played.to_dict()["coalitions"][-1]["parts"]) == [["a", "c"], ["b"]]
    assert all(sum(shares(played, rule)) == pytest.approx(9) for rule in ALL_RULES)


def test_two_owners_split_their_saving_and_one_without_a_plan_stops_all():
    assert shares(game(4, 6, 8, owners="ab"), "nucleolus") == pytest.approx([3, 5])
    assert game(4, inf, 8, owners="ab").allocations == {}


def test_partners_on_the_papers_case_share_their_depots(write):
    options = ["--pooling", "depots", "--sharing", "nucleolus,mcrs", "--json", "--out", "out"]
    done = command("collaborate", "zhu2020", "--set", "stop.evaluations=5000", *options)
    study = json.loads(done.stdout)
    costs = {frozenset(each["owners"]): each["cost"] for each in study["coalitions"]}
    assert len(costs) == 7 and min(cost for x, cost in costs.items() if len(x) == 2) < 224.52
    for one, other in (pair for pair in combinations(costs, 2) if pair[0].isdisjoint(pair[1])):
        assert costs[one | other] <= costs[one] + costs[other]
    assert list(study["allocations"]) == ["nucleolus", "mcrs"] and study["pooling"] == "depots"
    total = costs[frozenset(["R1", "R2", "R3"])]
    assert sum(study["allocations"]["mcrs"].values()) == pytest.approx(total)
    assert total < study["all_depots"] and study["core_is_empty"] is False
    assert "With shared depots, the core" in Path("out/report.html").read_text("utf-8")
    assert Path("out/figures/shares.png").exists() and Path("out/plans/shared-1.sol").exists()


@pytest.mark.parametrize(
    ("owners", "options", "cause"),
    [
        (2, {"pooling": "depot"}, "did you mean 'depots'"),
        (2, {"sharing": "nucleus"}, "did you mean 'nucleolus'"),
        (11, {"sharing": ["mcrs"]}, "up to 10 owners"),
    ],
)
def test_bad_requests_are_refused(owners, options, cause):
    with pytest.raises(InputError, match=cause):
        collaborate(generate(40, owners=owners), **options)
