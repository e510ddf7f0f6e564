"""The mixed-integer program, against brute force and the exact algorithm."""

from dataclasses import replace
from pathlib import Path

import highspy
import pytest
from support import assert_optimal, random_case

from metaroute import InputError, generate, run_experiment, solve
from metaroute.api import solve_case
from metaroute.config.case import load_case, user_layers


def linear_case(seed, customers, config, one_type):
    """A random case, without what the program does not take."""
    instance = random_case(seed, customers, one_type=one_type, features=()).instance
    for vehicle in instance.settings["fleet"]:
        vehicle |= {"max_shift": None, "max_distance": None}
    rates = {key: instance.settings["model"]["penalty"][key] for key in ("early", "late")}
    instance.settings["model"]["penalty"] = {"name": "linear", **rates}
    places = tuple(replace(each, release=float("-inf")) for each in instance.places)
    return load_case(replace(instance, places=places), user_layers(config, None))


@pytest.fixture
def weak_start(monkeypatch):
    """So that the program must find the plan itself."""
    monkeypatch.setattr("metaroute.components.proofs.milp._HEURISTIC_EVALUATIONS", 0.4)


@pytest.mark.parametrize("seed", range(80))
@pytest.mark.sampled(every=5)
def test_it_agrees_with_exact(seed, weak_start):
    found, optimum = (solve_case(linear_case(seed, 5, each, True)) for each in ("milp", "exact"))
    assert found.feasible == optimum.feasible == found.search["optimal"]
    if found.feasible:
        assert found.search["lower_bound"] == pytest.approx(optimum.objective) == found.objective


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.sampled(every=5)
def test_with_several_depots_and_types_it_agrees_with_brute_force(seed, weak_start):
    case = linear_case(seed, 3, "milp", False)
    result = solve_case(case)
    assert_optimal(case, result.costing)
    assert result.search["optimal"] == result.feasible


def test_a_stopped_proof_gives_a_plan_and_a_true_bound():
    result = solve("zhu2020", ["milp", {"stop": {"seconds": 1}}])
    assert result.feasible and not result.search["optimal"]
    assert 0 < result.search["lower_bound"] < 400.33 < result.objective + 0.01


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_a_written_program_has_the_same_optimum(name, write):
    result = solve(generate(5), "milp", overrides={"algorithm.write": name})
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(name)
    highs.run()
    assert highs.getInfo().objective_function_value == pytest.approx(result.objective)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"model.penalty": "quadratic"}, "the penalty 'quadratic'"),
        ({"fleet.max_shift": 20}, "fleet.max_shift"),
        ({"model.costs": ["fuel"]}, "fuel"),
        ({"model.pauses": True}, "pauses"),
    ],
)
def test_anything_else_is_refused_by_name(settings, cause):
    with pytest.raises(InputError, match=f"milp cannot handle .*{cause}"):
        solve(generate(5), "milp", overrides=settings)


def test_bounds_reach_the_runs_the_report_and_one_journal_table(write):
    names = ["milp", "savings", "ga", "sa-ga", "sa", "tabu", "vns", "pso"]
    spec = {"instances": [{"generate": {"customers": 5}}], "seeds": 2, "variants": names}
    rows = run_experiment(spec | {"stop": {"evaluations": 400}}, "out", jobs=1).rows
    assert [row["optimal"] for row in rows[:3]] == [True, True, None]
    for row in (each for each in rows if each["feasible"]):
        gap = 100 * (row["objective"] / rows[0]["lower_bound"] - 1)
        assert row["bound_gap_percent"] == pytest.approx(gap, abs=1e-4)
    assert "lower_bound" in Path("out/runs.csv").read_text("utf-8").splitlines()[0]
    assert f"{rows[0]['lower_bound']:,.2f}†" in Path("out/report.html").read_text("utf-8")
    tables = "".join(each.read_text("utf-8") for each in Path("out").glob("*.tex"))
    assert tables.count("Costs by instance") == 1 and r"\dag" in tables and "†" not in tables


def rescaled(seed, length=1.0, cost=1.0, load=1.0):
    """The same case in other units, of which its optimum is `cost` times as large."""
    instance = generate(7, seed=seed)
    lengths = ("x", "y", "service", "earliest", "latest", "preferred_start", "preferred_end")
    places = tuple(
        replace(
            each,
            demand=each.demand * load,
            **{x: getattr(each, x) * length for x in lengths if getattr(each, x) is not None},
        )
        for each in instance.places
    )
    settings = {
        "fleet": {"capacity": 45 * load},
        "travel": {"cost": cost / length},
        "model": {"penalty": {"name": "linear", "early": cost / length, "late": 2 * cost / length}},
    }
    return replace(instance, places=places, settings=settings)


@pytest.mark.parametrize(
    "units",
    [{"cost": 1e-8}, {"cost": 1e9}, {"length": 1e-3, "cost": 1e-7}, {"length": 1e5, "load": 1e7}],
)
@pytest.mark.parametrize("seed", range(5))
@pytest.mark.sampled(every=5)
def test_the_proof_does_not_depend_on_the_units(seed, units, weak_start):
    optimum = solve(rescaled(seed), "exact").objective
    result = solve(rescaled(seed, **units), "milp")
    assert result.search["optimal"]
    assert result.objective / units.get("cost", 1) == pytest.approx(optimum)


def test_it_shares_a_process_with_other_users_of_highs():
    def other_solve():
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 2)
        other.addIntegral(0, 3)
        return other.run()

    highspy.Highs.resetGlobalScheduler(True)
    assert other_solve() == highspy.HighsStatus.kOk
    assert solve(generate(5), "milp").search["optimal"]
    assert other_solve() == highspy.HighsStatus.kOk


@pytest.mark.parametrize("call", ["passModel", "setOptionValue", "setSolution", "run"])
def test_a_failure_of_highs_is_noted_and_proves_nothing(call, monkeypatch):
    monkeypatch.setattr(highspy.Highs, call, lambda *_: highspy.HighsStatus.kError)
    result = solve(generate(5), "milp")
    assert result.feasible and not result.search["optimal"] and not result.search["lower_bound"]
    assert any("HiGHS could not" in note for note in result.notes)


@pytest.mark.parametrize("share", [0, 0.5, 0.999])
@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_a_program_that_is_written_in_part_is_an_error(name, share, write, monkeypatch):
    whole = highspy.Highs.writeModel

    def onto_a_full_disk(highs, file):
        status, content = whole(highs, file), Path(file).read_bytes()
        Path(file).write_bytes(content[: int(share * len(content))])
        return status

    earlier = write(name, "an earlier program")
    monkeypatch.setattr(highspy.Highs, "writeModel", onto_a_full_disk)
    with pytest.raises(InputError, match=f"{name}: cannot be written"):
        solve(generate(5), "milp", overrides={"algorithm.write": name})
    assert earlier.read_text("utf-8") == "an earlier program" and len(list(Path().iterdir())) == 1
