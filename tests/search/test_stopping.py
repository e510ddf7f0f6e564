"""Ctrl-C, runs that never end, drivers that die, and files that are open elsewhere."""

import multiprocessing
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from support import COMMAND, command

import metaroute
from metaroute.experiments.running import executors
from metaroute.search import patience

LOOP = """
def endless(violation, rate):
    while rate == 7.0:
        violation = (violation * 1.5) % 97.0
    return violation
"""
# The user has compiled this one, so nothing can end its loop.
ENDLESS = f"""
import numba
from metaroute import component
@numba.njit{LOOP}
@component("penalty", "endless")
def penalty(violation, rate):
    return endless(violation, rate)
"""


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A shell makes a job in the background ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_a_second_ctrl_c_still_gives_the_best_plan():
    def twice(_):
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)

    result = metaroute.solve("zhu2020", "sa-ga", time_limit=50, on_generation=twice)
    assert result.search["stopped_by"] == "interrupted" and result.search["evaluations"] == 100


# The shape is first tried in Python, with the larger of the two rates.
STUCK = {"plugins": ["e.py"], "model": {"penalty": {"name": "endless", "early": 7, "late": 8}}}


@pytest.mark.thorough
@pytest.mark.skipif(os.name != "posix", reason="sends a signal to another process")
def test_a_second_ctrl_c_ends_an_endless_compiled_plugin(write):
    write("e.py", ENDLESS)
    process = subprocess.Popen(
        [*COMMAND, "solve", "zhu2020", "-c", "ga", "-c", write("c.yaml", str(STUCK))],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        next(line for line in process.stderr if line.startswith("Searching"))
        for _ in range(2):
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130 and "did not return" in process.stderr.read()
    finally:
        process.kill()


ENDLESS_PLUGINS = {
    "ruin": ("def endless(draft, rng):\n    while True: pass", "algorithm.improvement.0.ruin"),
    "cost": ("def endless(route):\n    while route.distance >= 0: pass", "model.costs"),
    "stopping": ("def endless(run):\n    while True: time.sleep(0.01)", "stop.when"),
    "penalty": (LOOP.strip(), "model.penalty"),
}


@pytest.mark.parametrize("kind", ENDLESS_PLUGINS)
def test_a_plugin_that_never_returns_ends_a_solve_with_its_name(write, monkeypatch, kind):
    code, key = ENDLESS_PLUGINS[kind]
    write("e.py", f"import time\nfrom metaroute import component\n@component('{kind}')\n{code}\n")
    monkeypatch.setattr(patience, "SPARE_SECONDS", 0.0)
    monkeypatch.setattr(patience, "_POLL_SECONDS", 0.02)
    value = STUCK["model"]["penalty"] if kind == "penalty" else "endless"
    with pytest.raises(metaroute.PluginError, match=f"{kind} 'endless' was ended"):
        metaroute.solve("zhu2020", overrides={"plugins": "e.py", key: value}, time_limit=0.1)
    assert metaroute.solve("zhu2020", time_limit=0.01).feasible


def test_one_ctrl_c_is_enough_for_a_plugin_that_does_not_look_up():
    def deaf(_):
        signal.raise_signal(signal.SIGINT)
        time.sleep(1000)

    result = metaroute.solve("zhu2020", "sa-ga", time_limit=50, on_generation=deaf)
    assert result.search["stopped_by"] == "interrupted" and result.search["evaluations"] == 100


@pytest.mark.parametrize(
    "work", ["api.solve_case", "replanning.replan.search", "result.Result.save"]
)
def test_ctrl_c_gives_130_in_any_phase(write, monkeypatch, work):
    metaroute.solve("zhu2020", {"stop": {"evaluations": 100}}).save("day", figures=False)
    monkeypatch.setattr(f"metaroute.{work}", lambda *_, **__: signal.raise_signal(signal.SIGINT))
    arguments = ["solve", "zhu2020"] if "solve" in work else ["replan", "day", "--at", "9:00"]
    assert command(*arguments, "--time-limit", 0.01, "--out", "out").returncode == 130


def test_an_interrupted_replan_shows_its_plan_and_gives_130(write, monkeypatch):
    metaroute.solve("zhu2020", {"stop": {"evaluations": 100}}).save("day", figures=False)
    monkeypatch.setattr(metaroute.Run, "record", lambda *_: signal.raise_signal(signal.SIGINT))
    done = command("replan", "day", "--at", "9:00", "--set", "stop.evaluations=300")
    assert done.returncode == 130 and "stopped by: interrupted" in done.stdout


def timed_rows(variants, seconds=0.1, **keys):
    experiment = {"instances": ["zhu2020"], "seeds": 1, "stop": {"seconds": seconds}}
    return metaroute.run_experiment(experiment | keys | {"variants": variants}, "out", jobs=1).rows


@pytest.mark.thorough
@pytest.mark.processes
def test_a_run_far_past_its_limit_is_ended_and_the_rest_go_on(write, monkeypatch):
    write("e.py", ENDLESS)
    monkeypatch.setattr(patience, "SPARE_SECONDS", 3.0)
    variants = {"stuck": {"extends": "ga", **STUCK}, "sound": {"extends": "ga"}}
    stuck, sound = timed_rows(variants, compare_under="own")
    assert "far past its time limit" in stuck["error"] and not sound["error"]


def test_a_plugin_that_never_returns_fails_its_own_runs_before_they_begin(write, monkeypatch):
    write(
        "e.py",
        "from metaroute import component\n@component('cost')\ndef endless(route):\n"
        "    while route.distance >= 0:\n        pass\n",
    )
    monkeypatch.setattr(patience, "SPARE_SECONDS", 0.0)
    stuck = {"extends": "ga", "plugins": ["e.py"], "model": {"costs": ["endless"]}}
    sound, stuck = timed_rows({"sound": {"extends": "ga"}, "stuck": stuck})
    assert "cost 'endless' was ended" in stuck["error"] and not sound["error"]


def test_a_plugin_may_take_long_to_load(write, monkeypatch):
    write(
        "e.py",
        "import time\nfrom metaroute import component\n@component('mutation')\nclass Learnt:\n"
        "    def __init__(self): self.load()\n    def load(self): time.sleep(0.6)\n"
        "    def __call__(self, genes, rng): genes.reverse()\n",
    )
    monkeypatch.setattr(patience, "_POLL_SECONDS", 0.01)
    monkeypatch.setattr(patience, "allowed_seconds", lambda *_: 0.4)
    variant = {"extends": "ga", "plugins": ["e.py"], "algorithm": {"mutation": "learnt"}}
    (row,) = timed_rows({"a": variant}, seconds=0.05)
    assert not row["error"]


def _serve_and_sleep(lifeline):
    executors._serve(lifeline)
    time.sleep(100)


@pytest.mark.thorough
def test_a_spawned_worker_does_not_outlive_its_driver():
    theirs, ours = multiprocessing.Pipe(duplex=False)
    worker = multiprocessing.get_context("spawn").Process(target=_serve_and_sleep, args=(theirs,))
    worker.start()
    ours.close()  # as the system does when the driver is killed
    worker.join(60)
    assert worker.exitcode == 1


def test_a_file_that_is_open_elsewhere_does_not_abort_a_save(write, monkeypatch, caplog):
    result = metaroute.solve("zhu2020", {"stop": {"evaluations": 100}})
    result.save("out", figures=False)
    write("out/timetable.csv", "as Excel has it")
    replace = Path.replace

    def as_on_windows(path, target):
        if target == Path("out/timetable.csv"):
            raise PermissionError(13, "Access is denied")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    names = [each.name for each in result.save("out", figures=False)]
    assert "timetable.new1.csv" in names and names[-1] == "logbook.csv"
    assert Path("out/timetable.csv").read_text("utf-8") == "as Excel has it"
    assert "is open in another program" in caplog.text


@pytest.mark.parametrize(
    ("kind", "arguments", "answer", "key"),
    [
        ("stopping", "run", "float('nan')", "stop.when"),
        ("stopping", "run", "numpy.ones(2)", "stop.when"),
        ("cost", "route", "1e308", "model.costs"),
        ("penalty", "violation, rate", "1e308", "model.penalty"),
        ("acceptance", "candidate, current, rng", "numpy.ones(2) > 0", "algorithm.acceptance"),
    ],
)
def test_a_senseless_answer_is_an_error_with_the_plugins_name(write, kind, arguments, answer, key):
    head = f"import numpy\nfrom metaroute import component\n@component('{kind}')\n"
    write("p.py", f"{head}def odd({arguments}):\n    return {answer}\n")
    done = command("solve", "zhu2020", "-c", "sa-ga", "--set=plugins=p.py", f"--set={key}=odd")
    assert done.returncode == 2 and f"{kind} 'odd' returned" in done.stderr
