"""Other solvers take what they can, and refuse the rest by name."""

import pytest
from plain_cases import budget, plain_instance
from random_rules import USUAL_FEATURES
from support import random_case

from metaroute import InputError, Run, solve
from metaroute.model.checks import impossible_customers

SHORT = {"stop": {"evaluations": 3000}}


@pytest.mark.parametrize("peer", ["pyvrp", "ortools"])
@pytest.mark.parametrize(
    "features",
    [
        ["time_cost", "departure", "speed_factor"],
        ["end", "ends_at"],
        ["loads", "pickups"],
        ["backhauls"],
        ["skills", "missing"],
        ["prizes"],
        ["vehicles_first"],
    ],
    ids=lambda each: each[0],
)
@pytest.mark.sampled(every=3)
@pytest.mark.extras
def test_the_peers_solve_what_they_can_express(peer, features):
    pytest.importorskip(peer)
    plain = {
        "model": {"windows": "hard", "min_satisfaction": 0, "wait": True, "waiting_cost": 0},
        "fleet": {
            "depot": "D0",
            "multi_trip": False,
            "loading_time": 0,
            "max_distance": None,
            "vehicles": 4,
        },
    }
    cases = (random_case(seed, 5, plain, features=features) for seed in range(50))
    case = next(
        each
        for each in cases
        if not any(place.release > 0 for place in each.problem.places)
        and not list(impossible_customers(each.problem))
    )
    ours = solve(case.instance, [plain, SHORT])
    theirs = solve(case.instance, [peer, plain], time_limit=0.3)
    assert theirs.feasible and theirs.objective == pytest.approx(ours.objective, rel=2e-3)


@pytest.mark.parametrize(
    ("solver", "features", "named"),
    [
        *(
            ("exact", [each], "exact cannot handle")
            for each in USUAL_FEATURES
            if each not in ("reloads_at", "any_end")
        ),
        ("pyvrp", ["profile"], "pyvrp does not pass travel.speed_profile"),
        ("ortools", ["time_cost"], "ortools does not pass fleet.time_cost"),
    ],
)
@pytest.mark.extras
def test_solvers_refuse_the_rest_by_name(solver, features, named):
    pytest.importorskip("metaroute" if solver == "exact" else solver)
    case = random_case(
        7,
        6,
        solver,
        one_type=True,
        features=features,
        fleet__speed_factor=1 + (features == ["speed_factor"]),
    )
    with pytest.raises(InputError, match=named):
        case.config.algorithm.build(Run(case, 0))


@pytest.mark.extras
def test_hgs_solves_capacities_at_any_scale_and_refuses_the_rest():
    config = {"algorithm": {"name": "hgs", "patience": 300}}
    for cost in (1, 5000):
        travel = {"travel": {"cost": cost}}
        ours, theirs = (
            solve(plain_instance(20), [each, travel]) for each in (budget(20_000), config)
        )
        assert theirs.feasible and theirs.objective == pytest.approx(ours.objective, rel=1e-3)
    with pytest.raises(InputError, match="hgs does not pass reloads"):
        solve(plain_instance(20, multi_trip=True), "hgs")


@pytest.mark.extras
def test_pyvrp_can_minimise_its_fleet_first(monkeypatch):
    pyvrp, fleets = pytest.importorskip("pyvrp"), []
    minimise = pyvrp.minimise_fleet
    monkeypatch.setattr(
        pyvrp, "minimise_fleet", lambda *x: fleets.append(minimise(*x)) or fleets[0]
    )
    config = {"algorithm": {"inherit": False, "name": "pyvrp", "fleet_share": 0.5}} | budget(400)
    result = solve(plain_instance(30), config | {"model": {"vehicles_first": True}})
    assert result.feasible and len(result.plan.routes) <= fleets[0].num_available < 30
    with pytest.raises(InputError, match=r"fleet_share needs model\.vehicles_first"):
        solve(plain_instance(30), config)
