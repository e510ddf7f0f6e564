"""Pickups and two kinds of load: `memetic` against PyVRP, which also recosts our plans.

python -m metaroute.benchmarks.loads [SECONDS]
"""

import csv
import sys
from itertools import product
from math import dist
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

import pyvrp

from metaroute import Plan, solve

Row = dict[str, int]

CAPACITY, DAY = 100, 10_000
MODELS: dict[str, dict[str, Any]] = {
    "pickups": {"model": {"pickups": True}, "fleet": {"capacity": CAPACITY}},
    "two loads": {"fleet": {"capacity": {"demand": CAPACITY, "volume": CAPACITY}}},
}
PEERS: list[Any] = ["pyvrp", "pyvrp-short", {"algorithm": {"name": "pyvrp", "history_length": 30}}]
SHARED = {"model": {"windows": "hard"}, "travel": {"rounding": "nearest"}}


def random_rows(customers: int, has_windows: bool, seed: int) -> list[Row]:
    """The depot comes first. All are whole numbers, so that both solvers see the same case."""
    rng, rows = Random(seed), [{"x": 500, "y": 500, "earliest": 0, "latest": DAY}]
    for _ in range(customers):
        opens = rng.randint(700, DAY - 4000) if has_windows else 0
        closes = opens + rng.randint(800, 3000) if has_windows else DAY
        loads = {kind: rng.randint(1, 18) for kind in ("demand", "pickup", "volume")}
        place = {"x": rng.randint(0, 1000), "y": rng.randint(0, 1000), "service": 50}
        rows.append(place | loads | {"earliest": opens, "latest": closes})
    return rows


def write_table(rows: list[Row], path: Path) -> None:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, ["id", *{key: 0 for row in rows for key in row}], restval="")
        writer.writeheader()
        writer.writerows({"id": at, **row} for at, row in enumerate(rows))


def recosted(rows: list[Row], model: str, plan: Plan) -> int | None:
    """By a PyVRP model that is built from the rows alone; None if it is infeasible there."""
    kinds, peer = ["demand", "volume"][: 1 + (model == "two loads")], pyvrp.Model()
    places = [peer.add_location(row["x"], row["y"]) for row in rows]
    peer.add_depot(places[0], tw_late=DAY)
    for place, row in zip(places[1:], rows[1:], strict=True):
        peer.add_client(
            place,
            delivery=[row[kind] for kind in kinds],
            pickup=[row["pickup"] if model == "pickups" else 0] * len(kinds),
            service_duration=row["service"],
            tw_early=row["earliest"],
            tw_late=row["latest"],
        )
    peer.add_vehicle_type(len(rows), [CAPACITY] * len(kinds), tw_late=DAY)
    for one, other in product(places, places):
        length = int(dist((one.x, one.y), (other.x, other.y)) + 0.5)
        peer.add_edge(one, other, length, length)
    routes = [[customer - 1 for customer in route.customers] for route in plan.routes]
    solution = pyvrp.Solution(peer.data(), routes)
    return solution.distance() if solution.is_feasible() else None


def compare(model: str, rows: list[Row], table: Path, seconds: float) -> str:
    write_table(rows, table)
    ours, *theirs = (
        solve(table, [solver, SHARED, MODELS[model]], seed=11, time_limit=seconds)
        for solver in ("memetic", *PEERS)
    )
    rival = min(each.objective for each in theirs if each.feasible)
    return (
        f"memetic {ours.objective:.0f} (recosted {recosted(rows, model, ours.plan)}),"
        f" the best PyVRP {rival:.0f}: {ours.objective / rival - 1:+.2%}"
    )


def main(seconds: float) -> None:
    cases = product(MODELS, (100, 300), (False, True))
    with TemporaryDirectory() as folder:
        for seed, (model, customers, has_windows) in enumerate(cases):
            rows = random_rows(customers, has_windows, seed)
            outcome = compare(model, rows, Path(folder, f"{seed}.csv"), seconds)
            windows = ", windows" if has_windows else ""
            print(f"{model}, {customers} customers{windows}: {outcome}")


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 5.0)
