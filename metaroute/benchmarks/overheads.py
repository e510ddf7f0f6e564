"""The time and memory around a search, measured through the command line. For Linux.

python -m metaroute.benchmarks.overheads [start-up | reading | workers | store | large FILE]
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple


class Usage(NamedTuple):
    seconds: float
    until_search: float
    megabytes: float


def measure(*arguments: object, **environment: str) -> Usage:
    command, started = [sys.executable, "-m", "metaroute", *map(str, arguments)], perf_counter()
    process = subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | environment,
    )
    lines = [(perf_counter() - started, line) for line in process.stderr or ()]
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("".join(line for _, line in lines))
    until_search = next((time for time, line in lines if line.startswith("Searching")), 0.0)
    return Usage(perf_counter() - started, until_search, usage.ru_maxrss / 1024)


def start_up(folder: Path) -> None:
    print(f"--help: {median(measure('--help').seconds for _ in range(7)):.2f} s")
    for preset in ("sa-ga", "memetic"):
        solve = ("solve", "zhu2020", "-c", preset, "--time-limit", 0.1)
        cold, *warm = (
            measure(*solve, NUMBA_CACHE_DIR=str(folder / preset)).until_search for _ in range(6)
        )
        print(f"{preset} starts searching after {cold:.1f} s at first, then {median(warm):.2f} s")


def reading(folder: Path) -> None:
    from metaroute.io.instances import read_instance
    from metaroute.io.options import ReadOptions

    for rows in (10_000, 40_000):
        measure("generate", folder / f"{rows}.yaml", "--customers", rows)
        started = perf_counter()
        read_instance(folder / f"{rows}.csv", ReadOptions())
        print(f"reading {rows:,} rows: {perf_counter() - started:.2f} s")


def _experiment(folder: Path, seeds: int, evaluations: int) -> Path:
    path = folder / f"{seeds}-{evaluations}.yaml"
    path.write_text(
        f"instances: [zhu2020]\nseeds: {seeds}\nstop: {{evaluations: {evaluations}}}\nvariants:"
        " [ga, sa-ga]\n"
    )
    return path


def workers(folder: Path) -> None:
    experiment = _experiment(folder, 30, 120_000)
    one, two = (
        measure("run", experiment, "--out", folder / str(jobs), "--jobs", jobs).seconds
        for jobs in (1, 2)
    )
    print(
        f"60 runs, start to report: {one:.1f} s on one worker, {two:.1f} s on two, ratio"
        f" {one / two:.2f}"
    )


def store(folder: Path) -> None:
    from metaroute import load_experiment

    run = ("run", _experiment(folder, 5000, 500), "--out", folder / "store", "--jobs", 1)
    first, resumed = measure(*run), measure(*run)
    searching = sum(row["seconds"] for row in load_experiment(folder / "store").rows)
    print(f"10,000 runs: {(first.seconds - searching) / 10:.1f} ms a run outside the search")
    print(f"resuming and reporting them: {resumed.seconds:.1f} s, {resumed.megabytes:.0f} MB")


def large(_: Path) -> None:
    usage = measure("solve", sys.argv[2], "--time-limit", 60)
    print(
        f"searching after {usage.until_search:.1f} s, done after {usage.seconds:.1f} s,"
        f" {usage.megabytes:.0f} MB"
    )


if __name__ == "__main__":
    parts: dict[str, Callable[[Path], None]] = {
        "start-up": start_up,
        "reading": reading,
        "workers": workers,
        "store": store,
        "large": large,
    }
    for name in sys.argv[1:2] or list(parts)[:-1]:
        with tempfile.TemporaryDirectory() as scratch:
            parts[name](Path(scratch))
