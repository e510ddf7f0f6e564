"""The share of its steps a second that `memetic` keeps under a setting that barely matters.

python -m metaroute.benchmarks.features SOLOMON_FILE ... [--only TITLE ...] [--seconds S]
"""

from argparse import ArgumentParser
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from metaroute import solve
from metaroute.io.instances import read_instance
from metaroute.io.options import ReadOptions
from metaroute.model.instance import Instance

ROUNDS = 3
SLACK = 1e6
Variant = tuple[Instance, dict[str, Any]]

WINDOWS: dict[str, dict[str, Any]] = {
    "hard": {"windows": "hard"},
    "late": {"windows": "soft", "penalty": {"early": 0, "late": 1}},
    "early and late": {"windows": "soft", "penalty": {"early": 1, "late": 1}},
}


def _set(key: str, value: Any) -> Callable[[Instance], Variant]:
    return lambda instance: (instance, {key: value})


def _first_customer(changes: dict[str, Any], **keys: Any) -> Callable[[Instance], Variant]:
    def variant(instance: Instance) -> Variant:
        depot, first, *others = instance.places
        places = (depot, replace(first, **changes), *others)
        return replace(instance, places=places), {
            key.replace("__", "."): value for key, value in keys.items()
        }

    return variant


def _second_load(instance: Instance) -> Variant:
    places = tuple(replace(each, other_demands=(each.demand,)) for each in instance.places)
    capacity = instance.settings["fleet"]["capacity"]
    richer = replace(instance, places=places, load_kinds=("weight", "volume"))
    return richer, {"fleet.capacity": {"weight": capacity, "volume": SLACK}}


def _missing_arc(instance: Instance) -> Variant:
    points = np.array([(each.x, each.y) for each in instance.places])
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    distances[np.unravel_index(distances.argmax(), distances.shape)] = np.inf
    return replace(instance, matrices={"distance": distances}), {}


FEATURES: dict[str, Callable[[Instance], Variant]] = {
    "a slack max_distance": _set("fleet.max_distance", SLACK),
    "a slack max_shift": _set("fleet.max_shift", SLACK),
    "speed_factor: 1.001": _set("fleet.speed_factor", 1.001),
    "ends_at: anywhere": _set("fleet.ends_at", "anywhere"),
    "time_cost: 0.001": _set("fleet.time_cost", 0.001),
    "a slack end": _set("fleet.end", SLACK),
    "multi_trip": _set("fleet.multi_trip", True),
    "one release time": _first_customer({"release": 1.0}),
    "one pickup": _first_customer({"pickup": 1.0}, model__pickups=True),
    "a slack second load": _second_load,
    "one skill that all have": _first_customer({"skills": ("crane",)}, fleet__skills=["crane"]),
    "one missing arc": _missing_arc,
    "unserved_cost: 1000": _set("model.unserved_cost", 1000),
    "min_satisfaction: 0.01": _set("model.min_satisfaction", 0.01),
    "waiting_cost: 0.001": _set("model.waiting_cost", 0.001),
    "a speed_profile of 1.001": _set("travel.speed_profile", [[100, 1.001]]),
    "departure: best": _set("model.departure", "best"),
    "pauses": _set("model.pauses", True),
    "a tiny dissatisfaction cost": _set(
        "model.costs", [{"name": "dissatisfaction", "price": 0.001}]
    ),
    "satisfaction_weight: demand": _set("model.satisfaction_weight", "demand"),
    "a tiny cost plugin": _set("model.costs", [{"name": "fuel", "price": 0.001}]),
    "a slack limit plugin": _set("model.limits", [{"name": "most_stops", "stops": 1000}]),
}


def steps_a_second(variant: Variant, model: dict[str, Any], seconds: float, seed: int) -> float:
    """Of the whole run, so that time in local search and the like counts against it."""
    instance, overrides = variant
    config: list[Any] = ["memetic", {"model": model}]
    search = solve(instance, config, overrides=overrides, time_limit=seconds, seed=seed).search
    return search["improvement_evaluations"] / search["seconds"]


def kept_share(plain: Variant, changed: Variant, model: dict[str, Any], seconds: float) -> float:
    """In turns, so that noise hits both."""
    return median(
        steps_a_second(changed, model, seconds, seed) / steps_a_second(plain, model, seconds, seed)
        for seed in range(ROUNDS)
    )


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the rows' titles")
    parser.add_argument("--seconds", type=float, default=1.0, help="for each run")
    options = parser.parse_args()
    instances = [read_instance(each, ReadOptions()) for each in options.files]
    print(f"Each cell has {' / '.join(each.name for each in instances)}.\n")
    print(f"| Setting | {' | '.join(WINDOWS)} |\n|---|{'---:|' * len(WINDOWS)}")
    for title, changed in FEATURES.items():
        if any(part in title for part in options.only):
            cells = (
                " / ".join(
                    f"{kept_share((each, {}), changed(each), model, options.seconds):.2f}"
                    for each in instances
                )
                for model in WINDOWS.values()
            )
            print(f"| {title} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
