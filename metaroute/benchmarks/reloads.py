"""Reloading at any of several depots: `memetic` against the best of three settings of PyVRP.

python -m metaroute.benchmarks.reloads [SECONDS]
"""

import sys
from itertools import product
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from metaroute import solve
from metaroute.benchmarks.loads import CAPACITY, DAY, PEERS, SHARED, random_rows, write_table

DEPOTS = 4


def compare(customers: int, has_windows: bool, table: Path, seconds: float) -> str:
    rng, rows = Random(customers), random_rows(customers, has_windows, customers)
    depots: list[Any] = [
        {"x": rng.randint(100, 900), "y": rng.randint(100, 900), "latest": DAY, "kind": "depot"}
        for _ in range(DEPOTS)
    ]
    write_table([*depots, *rows[1:]], table)
    vans = {"vehicles": customers // 50, "capacity": CAPACITY // 2, "multi_trip": True}
    fleet = [vans | {"depot": at, "reloads_at": "any_depot"} for at in range(DEPOTS)]
    ours, *theirs = (
        solve(table, [solver, SHARED, {"fleet": fleet}], seed=11, time_limit=seconds)
        for solver in ("memetic", *PEERS)
    )
    rival = min((each.objective for each in theirs if each.feasible), default=None)
    own = f"memetic {ours.objective:.0f}" + (" (infeasible)" if not ours.feasible else "")
    if rival is None:
        return f"{own}, PyVRP infeasible"
    return f"{own}, the best PyVRP {rival:.0f}: {ours.objective / rival - 1:+.2%}"


def main(seconds: float) -> None:
    with TemporaryDirectory() as folder:
        for customers, has_windows in product((100, 200), (False, True)):
            outcome = compare(customers, has_windows, Path(folder, "case.csv"), seconds)
            windows = ", windows" if has_windows else ""
            print(f"{customers} customers{windows}: {outcome}", flush=True)


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 5.0)
