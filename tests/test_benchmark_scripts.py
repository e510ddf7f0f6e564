"""The scripts that convert and cross-check benchmark cases."""

import json

import pytest

from metaroute import Plan, Route, evaluate, solve
from metaroute.benchmarks import convert_dabia, loads


def test_a_converted_time_dependent_case_costs_what_its_source_says(tmp_path):
    source = {
        "distances": [[0, 10, 30, 0], [0, 0, 20, 10], [0, 20, 0, 30], [0, 0, 0, 0]],
        "clusters": [[-1, 0, 0, -1], [-1, -1, 0, 0], [-1, 0, -1, 1], [-1, -1, -1, -1]],
        "cluster_speeds": [[1, 1], [1, 2]],
        "speed_zones": [[0, 100], [100, 500]],
        "demands": [0, 1, 1, 0],
        "service_times": [0, 5, 5, 0],
        "time_windows": [[0, 500], [0, 400], [0, 400], [0, 500]],
        "capacity": 2,
    }
    # 10 + 5 + 20 + 5, and 30 at double speed.
    plans = [{"instance_name": "two", "value": 55, "routes": [{"path": [0, 1, 2, 3]}]}]
    (tmp_path / "two.json").write_text(json.dumps(source))
    (tmp_path / "solutions.json").write_text(json.dumps(plans))
    convert_dabia.main(tmp_path, tmp_path / "out")
    result = evaluate(tmp_path / "out/two/case.yaml", tmp_path / "out/two/case.sol")
    assert result.feasible and result.objective == pytest.approx(55)


@pytest.mark.parametrize("model", loads.MODELS)
def test_pyvrp_recosts_our_plans_with_richer_loads(model, tmp_path):
    rows = loads.random_rows(30, True, 1)
    loads.write_table(rows, tmp_path / "case.csv")
    configs = [loads.SHARED, loads.MODELS[model], {"stop": {"evaluations": 2000}}]
    result = solve(tmp_path / "case.csv", configs)
    assert result.feasible and loads.recosted(rows, model, result.plan) == result.objective
    assert loads.recosted(rows, model, Plan((Route(0, (tuple(range(1, 31)),)),))) is None
