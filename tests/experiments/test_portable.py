"""Folders that run again on another machine."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import PAPER_TABLE, real_command

import metaroute.studies.experiment
from metaroute import generate, load_experiment, run_experiment, solve

PLUGIN = """from pathlib import Path
from metaroute import component
from toll_rates import FACTOR
RATE = float(Path(__file__).with_name("rate.txt").read_text("utf-8"))
@component("penalty")
def toll(violation, rate):
    return FACTOR * RATE * rate * violation
"""
SCRIPT = """from metaroute import component, run_experiment
SHIFT = 3
@component("mutation")
def rotate(genes, rng):
    genes[:] = genes[SHIFT:] + genes[:SHIFT]
if __name__ == "__main__":
    variant = {"extends": ["ga", "satisfaction-off"], "algorithm": {"mutation": "rotate"}}
    spec = {"instances": ["zhu2020"], "seeds": 1, "stop": {"evaluations": 300}}
    run_experiment(spec | {"variants": {"own": variant}}, "out", jobs=1)
"""


def outcomes(rows):
    return [
        (x["instance"], x["variant"], x["seed"], x["objective"], x["evaluations"]) for x in rows
    ]


def sent_away(folder, home):
    """Its copy, without the stored runs and with nothing else left."""
    shutil.copytree(folder, home.parent / "away", ignore=shutil.ignore_patterns("metaroute-store"))
    os.chdir(home.parent / "away")
    shutil.rmtree(home)
    for file in Path().rglob("*.yaml"):
        assert str(home) not in file.read_text("utf-8")


@pytest.fixture
def home(write, tmp_path, monkeypatch):
    write("home/data/places.csv", PAPER_TABLE)
    write("home/code/toll.py", PLUGIN)
    write("home/code/rate.txt", "1.5")
    write("home/code/toll_rates.py", "FACTOR = 2\n")
    write("home/model.yaml", "extends: zhu2020\nplugins: [code/toll.py]\nmodel: {penalty: toll}\n")
    monkeypatch.syspath_prepend(tmp_path / "home/code")
    os.chdir(tmp_path / "home")
    return tmp_path / "home"


@pytest.mark.processes
@pytest.mark.thorough
def test_a_copy_of_an_experiments_folder_gives_the_same_runs(home, write, monkeypatch):
    monkeypatch.setattr(metaroute.studies.experiment, "write_report", lambda _: None)
    write("home/big.yaml", "extends: sa-ga\nalgorithm: {population: 12}\n")
    spec = {
        "instances": [
            {"path": "data/places.csv", "extends": "model.yaml"},
            {"generate": {"customers": 6}},
            pd.DataFrame({"x": [0, 1.1, 2, 5], "y": [0, 3, 1 / 3, 4]}),
        ],
        "seeds": 1,
        "stop": {"evaluations": 300},
        "variants": {"big": "big.yaml", "staged": {"stages": ["big.yaml", "ga"]}},
    }
    rows = run_experiment(spec, "out", jobs=1).rows
    sent_away("out", home)
    assert {"processor", "numba", "python"} <= json.loads(
        Path("environment.json").read_text("utf-8")
    ).keys()
    real_command("run", "experiment.yaml", "--out", "again", "--jobs", 1, check=True)
    assert outcomes(load_experiment("again").rows) == outcomes(rows)


@pytest.mark.processes
@pytest.mark.thorough
def test_components_of_a_script_travel_too(home, write):
    subprocess.run([sys.executable, write("home/script.py", SCRIPT)], check=True)
    rows = load_experiment("out").rows
    sent_away("out", home)
    assert "def rotate" in Path("inputs/from_script.py").read_text("utf-8")
    real_command("run", "experiment.yaml", "--out", "again", "--jobs", 1, check=True)
    assert outcomes(load_experiment("again").rows) == outcomes(rows)


def test_a_results_folder_travels(home):
    result = solve("data/places.csv", ["model.yaml", "ga", {"stop": {"evaluations": 300}}])
    result.save("out", figures=False)
    sent_away("out", home)
    again = solve("zhu2020", "config.yaml")
    assert (again.plan, again.objective) == (result.plan, result.objective)


def test_a_users_own_experiment_file_is_left_alone(write, monkeypatch):
    monkeypatch.setattr(metaroute.studies.experiment, "write_report", lambda _: None)
    write("out/experiment.yaml", "mine")
    spec = {"instances": [generate(4)], "seeds": 1, "variants": ["savings"]}
    run_experiment(spec, "out", jobs=1)
    assert Path("out/experiment.yaml").read_text("utf-8") == "mine"
    assert Path("out/experiment-portable.yaml").exists()
