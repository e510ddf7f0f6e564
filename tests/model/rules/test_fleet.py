"""Skills, the ends of routes, and vehicles that come first."""

from pathlib import Path

import pytest

from metaroute import evaluate, run_experiment, solve

SHORT = {"stop": {"evaluations": 3000}}


def test_skills_choose_the_vehicle_and_count_only_when_asked_for(table):
    path = table('A,10,0,1,"Crane, cold"\nB,11,0,1,cold\nC,-5,0,1,\n', ",skills")
    fleet = [{"name": "lorry", "skills": ["crane", "cold"], "cost_factor": 2}, {"name": "van"}]
    result = solve(path, [SHORT, {"fleet": fleet}])
    assert result.objective == 2 * 22 + 10 and result.timetable()[0]["skills"] is not None
    plain = solve(path, SHORT)
    assert plain.objective == 32 and "to use it, set fleet.skills" in plain.notes[1]


def test_a_route_may_end_at_another_depot(write):
    path = write(
        "t.csv", "id,kind,x,y,latest\nW,depot,0,0,5\nE,depot,30,0,31\nA,,10,0,\nB,,20,0,\n"
    )
    result = solve(path, [SHORT, {"fleet": {"depot": "W", "ends_at": "E"}}])
    assert (result.objective, result.to_dict()["vehicles"][0]["ends_at"]) == (30, "E")
    late = evaluate(path, result.plan, {"fleet": {"depot": "W", "ends_at": "E", "end": 25}})
    assert [each.kind for each in late.costing.violations] == ["end"]


def test_experiments_rank_by_vehicles_if_they_come_first(table, write, monkeypatch):
    monkeypatch.setattr("metaroute.studies.experiment.write_report", lambda _: None)
    table("A,9,0,1,0,9\nB,-9,0,1,0,30\nC,10,0,1,50,60\n", ",et,lt")
    variants = {"fewest": {"model": {"vehicles_first": True}}, "shortest": {}}
    experiment = SHORT | {
        "instances": ["t.csv"],
        "seeds": 7,
        "model": {"windows": "hard"},
        "variants": variants,
    }
    finished = run_experiment(experiment, "out", jobs=1)
    assert [(row["vehicles"], row["objective"]) for row in finished.rows[::7]] == [(1, 56), (2, 38)]
    assert finished.comparisons[0]["better"] == "fewest"


@pytest.mark.parametrize("given", [{}, {"best_known": {"cost": 56, "vehicles": 1}}])
def test_a_plan_with_more_vehicles_than_the_best_known_has_no_gap(table, write, given):
    table("A,9,0,1,0,9\nB,-9,0,1,0,30\nC,10,0,1,50,60\n", ",et,lt")
    write("t.sol", "Route #1: 1 2 3\n")
    experiment = SHORT | {
        "instances": [{"path": "t.csv"} | given],
        "seeds": 1,
        "model": {"windows": "hard"},
        "variants": {"fewest": {"model": {"vehicles_first": True}}, "shortest": {}},
    }
    run_experiment(experiment, "out", jobs=1)
    finished = run_experiment("out/experiment.yaml", "again", jobs=1)
    assert [each.mean_gap for each in finished._analysis.summaries.values()] == [0, None]
    assert "Of 2 feasible plans, 1 used more and 0 fewer" in finished.verdict
    tables = Path("again/tables.md").read_text(encoding="utf-8")
    assert "Fewer vehicles come before cost" in tables and "32.1" not in tables  # 38 against 56
