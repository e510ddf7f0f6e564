"""Tuning: the space, the race, resuming, and the test of the winner."""

import json
import subprocess
import time
from pathlib import Path

import pytest
from support import COMMAND, case_of

import metaroute.studies.tuning
from metaroute import InputError, load_experiment, solve, tune
from metaroute.config.yaml.text import dump_yaml
from metaroute.tuning.spec import load_tuning

SMALL = {
    "extends": "sa-ga",
    "instances": [{"generate": {"customers": 12, "seed": seed}} for seed in (1, 2)],
    "test_instances": [{"generate": {"customers": 12, "seed": 3}}],
    "stop": {"evaluations": 300},
    "seeds": 8,
    "runs": 80,
    "tune": {"algorithm.population": {"low": 4, "high": 200, "log": True}},
}
PLUGIN = """
from metaroute import component

@component("mutation")
def swaps(genes, rng, *, count=1, chance=0.5):
    for _ in range(count):
        a, b = rng.randrange(len(genes)), rng.randrange(len(genes))
        genes[a], genes[b] = genes[b], genes[a]
"""


def stored_runs(folder):
    return {
        path.name: path.stat().st_mtime_ns
        for path in Path(folder).glob("metaroute-store/runs/[!.]*")
    }


@pytest.mark.thorough
@pytest.mark.extras
def test_a_killed_tuning_resumes_and_its_winner_is_tested_on_what_it_never_saw(write):
    space = SMALL["tune"] | {
        "algorithm.selection.size": {"low": 2, "high": 4},
        "algorithm.selection": ["roulette", "tournament"],
        "algorithm.mutation.count": {"low": 1, "high": 3},
    }
    write("files/mine.py", PLUGIN)
    own = {"plugins": ["mine.py"], "algorithm": {"mutation": "swaps"}, "tune": space}
    write("files/tune.yaml", dump_yaml(SMALL | own))
    driver = subprocess.Popen(
        [*COMMAND, "tune", "files/tune.yaml", "--out", "out"], stderr=subprocess.DEVNULL
    )
    while len(stored_runs("out")) < 10 and driver.poll() is None:
        time.sleep(0.01)
    driver.kill(), driver.wait()
    before = stored_runs("out")
    assert 10 <= len(before) < 80

    tuned = tune("files/tune.yaml", "out", jobs=1)
    after = stored_runs("out")
    assert before.items() <= after.items() and 70 <= len(after) - 16 <= 80
    assert tuned.verdict.startswith("tuned finds significantly cheaper plans than untuned")
    assert tuned.best["algorithm.population"] < 100 and tuned.importance
    trials = tuned.trials[1:]
    assert min(each["runs"] for each in trials) < max(each["runs"] for each in trials)
    assert all(
        ("algorithm.selection.size" in each) == (each["algorithm.selection"] == "tournament")
        for each in trials
    )
    history = json.loads(Path("out/metaroute-store/manifest.json").read_text("utf-8"))["tuning"]
    assert {row["seed"] for row in tuned.rows}.isdisjoint(history["seeds"])
    assert {row["instance"] for row in tuned.rows}.isdisjoint(history["instances"])

    row = tuned.rows[-1]
    again = solve(metaroute.generate(12, seed=3), "out/best.yaml", seed=row["seed"])
    assert (row["variant"], row["objective"]) == ("tuned", again.objective)
    Path("out/report.html").unlink()
    page = load_experiment("out").write_report().read_text("utf-8")
    assert all(part in page for part in ("History", "Which parameters matter", "Tests on each"))


@pytest.mark.extras
def test_trials_are_priced_under_the_untuned_model_and_some_may_not_work(write, monkeypatch):
    monkeypatch.setattr(metaroute.studies.tuning, "write_report", lambda _: None)
    space = {"travel.cost": [0.5, 1], "algorithm.decoder": ["greedy", "direct"]}
    changes = {"tune": space, "test_instances": None, "model": {"windows": "soft"}, "seeds": 1}
    tuned = tune(SMALL | changes, "out", jobs=1)
    trials = tuned.trials[1:]
    assert all(bool(each["error"]) == (each["algorithm.decoder"] == "direct") for each in trials)
    assert min(each["score_percent"] or 0 for each in trials) > -20  # not the half of travel.cost
    assert "only the test's seeds are new" in tuned.verdict
    assert case_of("zhu2020", "out/best.yaml").config.stop.evaluations == 300


@pytest.mark.parametrize(
    ("key", "ends", "is_whole"),
    [
        ("algorithm.population", (2, 9), True),
        ("algorithm.mutation_rate", (0, 1), False),
        ("model.penalty.late", (1, 9), False),
        ("algorithm.mutation.count", (1, 9), True),
        ("algorithm.mutation.chance", (0, 1), False),
    ],
)
def test_numbers_are_whole_where_the_key_needs_that(write, key, ends, is_whole):
    write("mine.py", PLUGIN)
    own = {"plugins": ["mine.py"], "algorithm": {"mutation": "swaps"}}
    space = {key: dict(zip(("low", "high"), ends, strict=True))}
    assert load_tuning(SMALL | own | {"tune": space}).parameters[0].is_whole == is_whole


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"tune": {}}, "tune: expected dotted keys"),
        ({"tune": {"algorithm.populaton": [1]}}, "did you mean 'population'"),
        ({"tune": {"algorithm.selection": ["rulette"]}}, "did you mean 'roulette'"),
        ({"tune": {"algorithm.population": {"low": 0, "high": 5}}}, "0 is not valid"),
        ({"tune": {"algorithm.population": {"low": 9, "high": 5}}}, "must be below"),
        ({"tune": {"algorithm.mutation_rate": {"low": 0, "high": 1, "log": True}}}, "above 0"),
        ({"tune": {"algorithm.population": 7}}, "a list of values, or a range"),
        ({"tune": {"stop.evaluations": [1, 2]}}, "cannot be tuned"),
        ({"runs": 3}, "runs: 3 is not valid"),
        ({"test_instance": []}, "did you mean 'test_instances'"),
    ],
)
@pytest.mark.extras
def test_a_bad_tuning_is_refused_before_any_run(write, changes, cause):
    with pytest.raises(InputError, match=cause):
        tune(SMALL | changes, "out")
    assert not Path("out").exists()


@pytest.mark.parametrize("name", ["tune-ga", "tune-sa-ga"])
def test_the_bundled_tunings_have_equal_effort(name):
    spec = load_tuning(name)
    assert (spec.runs, spec.training.shared["stop"]) == (400, {"evaluations": 4000})
