"""DataFrames, arrays, numpy's numbers, saved results, and displays in a notebook."""

import shutil
import subprocess
import sys
from datetime import time
from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from support import PAPER_TABLE, ROOT, case_of, one_route

import metaroute.studies.experiment
from metaroute import (
    InputError,
    Plan,
    Route,
    evaluate,
    generate,
    load_result,
    run_experiment,
    solve,
)

QUICK = {"stop": {"evaluations": 300}}
DISTANCES = np.array([[0, 1, 9], [9, 0, 2], [4, 9, 0]])


def places(**columns):
    return pd.DataFrame(
        {"id": ["D", "A", "B"], "kind": ["depot", "customer", "customer"], **columns}
    )


@pytest.mark.parametrize(
    "shape",
    [
        lambda table: table,
        lambda table: table.convert_dtypes(),
        lambda table: table.astype("category"),
        lambda table: table.set_index(table.columns[0]),
        lambda table: table.set_index(table.columns[0]).rename_axis(None),
        lambda table: table.set_axis(range(100, 100 + len(table))),
    ],
)
def test_a_data_frame_reads_as_its_file_does(shape):
    table = shape(pd.read_csv(StringIO(PAPER_TABLE)))
    assert case_of(table, "zhu2020").problem.places == case_of("zhu2020").problem.places


def test_cells_of_pandas_own_types():
    table = places(
        x=np.float32([0, 3, 0]),
        y=pd.array([0, 0, 4]),
        window=[None, (time(8), time(9, 30)), [10, 11]],
        service=pd.to_timedelta([None, "15min", "1h"]),
        value=[np.nan, 2, pd.NA],
    )
    _, first, second = case_of(table).problem.places
    assert (first.earliest, first.latest, first.service, first.extra.value) == (8, 9.5, 0.25, 2)
    assert (second.y, second.latest, second.service, second.extra.value) == (4, 11, 1, 0)


@pytest.mark.parametrize(
    ("instance", "matrix", "cause"),
    [
        (places(x=[0, np.nan, 1], y=0), None, "DataFrame, row 1, column 'x'"),
        (places(x=0, y=0, demand=[0, 1, -1]), None, "row 2, column 'demand'.*negative"),
        (places(x=0, y=0).iloc[:0], None, "DataFrame"),
        (np.zeros((3, 3)), None, "a path, a DataFrame or"),
        (places(), np.ones((2, 2)), "travel.distances: has 2 rows of 2 cells, for 3 places"),
        (places(), np.ones(3), "has 1 dimensions"),
        (places(), -DISTANCES, "row 0, column 'A': -1 is negative"),
        (places(), pd.DataFrame(DISTANCES, list("DAX"), list("DAX")), "no row for place 'B'"),
    ],
)
def test_they_pass_the_same_checks_as_files(instance, matrix, cause):
    with pytest.raises(InputError, match=cause):
        solve(instance, {"travel": {"distances": matrix}})


@pytest.mark.parametrize(
    "matrix",
    [
        DISTANCES,
        np.where(DISTANCES == 9, np.inf, DISTANCES),
        pd.DataFrame(DISTANCES),
        pd.DataFrame(DISTANCES, list("DAB"), list("DAB")).loc[list("BDA"), list("ABD")],
    ],
)
def test_a_matrix_from_an_array_is_kept_with_the_result(write, matrix):
    result = solve(places(), QUICK, overrides={"travel.distances": matrix})
    assert result.objective == 7 == evaluate(places(), result.plan, result.config).objective
    result.save("out", figures=False)
    assert evaluate(places(), "out/plan.sol", "out/config.yaml").objective == 7
    Path("out/travel-distances.csv").unlink()
    assert load_result("out").to_dict() == result.to_dict()


def test_data_frames_in_an_experiment(write, monkeypatch):
    monkeypatch.setattr(metaroute.studies.experiment, "write_report", lambda _: None)
    experiment = {
        "instances": [
            places(x=[0, 3, 3], y=[0, 0, 4]),
            {"data": places(), "name": "<roads>", "travel": {"distances": DISTANCES}},
        ],
        "seeds": np.arange(2),
        "variants": ["ga"],
    }
    finished = run_experiment(experiment | QUICK, "out", jobs=np.int64(1))
    found = [(row["instance"], row["objective"]) for row in finished.rows]
    assert found == [("DataFrame", 12)] * 2 + [("<roads>", 7)] * 2
    assert "&lt;roads&gt;" in finished._repr_html_() and "<html" not in finished._repr_html_()


def test_numpy_numbers_are_numbers(write):
    def config(whole, real, listed):
        return {
            "fleet": {"capacity": whole(9), "start": whole(8), "multi_trip": np.True_},
            "travel": {"speed": real(32), "speed_profile": listed([[9, 2]])},
            "algorithm": {"population": whole(3), "crossover_rate": real(0.5)},
            "stop": {"evaluations": whole(200)},
        }

    plain = solve(generate(6, seed=1), config(int, float, list), seed=2, jobs=1)
    instance = generate(np.int32(6), seed=np.uint8(1))
    result = solve(
        instance, config(np.int64, np.float32, np.array), seed=np.int64(2), jobs=np.int8(1)
    )
    assert (result.config, result.plan) == (plain.config, plain.plan)
    plan = Plan((Route(np.int64(0), (tuple(np.arange(1, 7)),)),))
    evaluate(instance, plan).save("out", figures=False)
    assert load_result("out").plan == one_route(range(1, 7))


def test_a_saved_result_opens_whole_without_its_files(write):
    write("case/places.csv", PAPER_TABLE)
    result = solve("case/places.csv", ["zhu2020", "sa-ga", QUICK, {"model": {"costs": ["fuel"]}}])
    result.save("out", figures=False)
    shutil.rmtree("case")
    loaded = load_result("out")
    for part in ("plan", "config", "search", "logbook", "trace", "notes"):
        assert getattr(loaded, part) == getattr(result, part), part
    assert isinstance(loaded.plot("convergence"), Figure)
    with pytest.raises(InputError, match="did you mean 'timetable'"):
        loaded.plot("timetabel")
    write("out/metaroute-store/instance.json", "{")
    with pytest.raises(InputError, match="is damaged"):
        load_result("out")
    assert load_result("out", "zhu2020").objective == result.objective
    with pytest.raises(InputError, match=r"holds no result\.json"):
        load_result(".")


def test_a_result_of_the_first_release_opens(write):
    stored = load_result(ROOT / "tests" / "stored" / "format-1")
    assert stored.search["evaluations"] and not any("saved with" in each for each in stored.notes)
    write("mine.csv", PAPER_TABLE)
    result = solve("mine.csv", ["zhu2020", QUICK])
    result.save("out", figures=False)
    shutil.rmtree("out/metaroute-store")
    assert load_result("out").objective == result.objective
    Path("mine.csv").unlink()
    with pytest.raises(InputError, match="give the instance"):
        load_result("out")


def test_a_results_display_keeps_users_text_as_text():
    table = places(x=[0, 3, 3], y=[0, 0, 4])
    table.attrs["name"] = "<script>"
    shown = solve(table, QUICK)._repr_html_()
    assert "&lt;script&gt;" in shown and "<script>" not in shown and "12.0000" in shown


@pytest.mark.thorough
def test_pandas_and_optuna_stay_optional():
    code = (
        "import sys; sys.modules['pandas'] = sys.modules['optuna'] = None; import metaroute;"
        "print(metaroute.evaluate, metaroute.load_result); metaroute.tune('tune-ga')"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "load_result" in done.stdout and "'tune' extra" in done.stderr
