"""The share of its steps a second that `memetic` keeps under a setting, or a group of them.

python -m metaroute.benchmarks.features [SOLOMON_FILE ...] [--only TITLE ...] [--seconds S]
"""

from argparse import ArgumentParser
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

import numpy as np

from metaroute import solve
from metaroute.io.instances import read_instance
from metaroute.io.options import ReadOptions
from metaroute.model.instance import Instance, Place

ROUNDS = 3
SLACK = 1e6
Variant = tuple[Instance, dict[str, Any]]

WINDOWS: dict[str, dict[str, Any]] = {
    "hard": {"windows": "hard"},
    "late": {"windows": "soft", "penalty": {"early": 0, "late": 1}},
    "early and late": {"windows": "soft", "penalty": {"early": 1, "late": 1}},
}


def generated() -> Instance:
    """Like Solomon's R1 cases. Half of the customers have a narrow window."""
    rng, places = Random(1), [Place("0", True, 35, 35, earliest=0, latest=230)]
    for at in range(1, 101):
        x, y, opens = rng.uniform(2, 68), rng.uniform(2, 68), rng.uniform(40, 130)
        window = (opens, opens + 40) if at % 2 else (0.0, 170.0)
        places.append(Place(str(at), False, x, y, rng.randint(1, 30), 10, *window))
    return Instance("generated", tuple(places), settings={"fleet": {"capacity": 200}})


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


def _day(instance: Instance) -> float:
    return instance.places[0].latest


def _battery(instance: Instance, capacity: float) -> Variant:
    """With a station at the depot, and at every tenth customer."""
    hosts = instance.places[::10]
    stations = (Place(f"S{x.id}", False, x.x, x.y, is_station=True) for x in hosts)
    battery = {"capacity": capacity, "charge_time": 0.1, "charge": "partial"}
    return replace(instance, places=(*instance.places, *stations)), {"fleet.battery": battery}


def _break(instance: Instance) -> Variant:
    day = _day(instance)
    return instance, {
        "fleet.break": {"length": day / 20, "earliest": 0.35 * day, "latest": 0.55 * day}
    }


def _rush_hours(instance: Instance) -> Variant:
    day = _day(instance)
    return instance, {"travel.speed_profile": [[0.3 * day, 0.7], [0.5 * day, 1]]}


def _shipments(instance: Instance) -> Variant:
    """The 20 customers who are due last get their goods from the 20 who are due first."""
    places = list(instance.places)
    by_time = sorted(range(1, len(places)), key=lambda at: places[at].latest)
    for pickup, delivery in zip(by_time[:20], by_time[-20:], strict=True):
        places[pickup] = replace(places[pickup], deliver_to=places[delivery].id)
        places[delivery] = replace(places[delivery], demand=0.0)
    return replace(instance, places=tuple(places)), {"model.shipments": True}


def _two_windows(instance: Instance) -> Variant:
    """The middle fifth of each window is closed."""
    depot, *customers = instance.places
    for at, place in enumerate(customers):
        opens, width = place.earliest, place.latest - place.earliest
        windows = (opens, opens + 0.4 * width), (opens + 0.6 * width, place.latest)
        customers[at] = replace(place, windows=windows)
    return replace(instance, places=(depot, *customers)), {}


def _depots(instance: Instance) -> Variant:
    depot, *customers = instance.places
    depot = replace(depot, opening_cost=50.0)
    others = (replace(depot, id=f"D{x.id}", x=x.x, y=x.y) for x in customers[::25])
    return replace(instance, places=(depot, *others, *customers)), {"model.choose_depots": True}


def _together(*settings: Callable[[Instance], Variant]) -> Callable[[Instance], Variant]:
    def variant(instance: Instance) -> Variant:
        keys: dict[str, Any] = {}
        for each in settings:
            instance, more = each(instance)
            keys |= more
        return instance, keys

    return variant


_FUEL = _set("model.costs", [{"name": "fuel", "per_load": 0.005}])
_BEST, _FLOOR = _set("model.departure", "best"), _set("model.min_satisfaction", 0.9)
_RELOADS = _together(_set("fleet.multi_trip", True), _set("fleet.capacity", 80))
_SHORT_RANGE = partial(_battery, capacity=80)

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
    "a timetable plugin": _together(
        _set("plugins", ["driver_rests"]),
        _set("model.timetable", {"name": "driver_rests", "most": 60, "rest": 5}),
    ),
    "a tiny plan_cost": _set("model.costs", [{"name": "makespan", "price": 0.001}]),
    "a slack battery": partial(_battery, capacity=SLACK),
    "binding: a battery": _SHORT_RANGE,
    "binding: a break": _break,
    "binding: rush hours": _rush_hours,
    "binding: a cost": _FUEL,
    "binding: max_stops": _set("fleet.max_stops", 8),
    "binding: shipments": _shipments,
    "binding: two windows": _two_windows,
    "binding: five depots": _depots,
    "group: a cost, best": _together(_FUEL, _BEST),
    "group: rush hours, a cost, best": _together(_rush_hours, _FUEL, _BEST),
    "group: reloads, a floor, a cost, best": _together(_RELOADS, _FLOOR, _FUEL, _BEST),
    "group: a battery, rush hours, a floor, a cost, best": _together(
        _SHORT_RANGE, _rush_hours, _FLOOR, _FUEL, _BEST
    ),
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
    parser.add_argument("files", nargs="*", type=Path, help="default: a generated case")
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the rows' titles")
    parser.add_argument("--seconds", type=float, default=1.0, help="for each run")
    options = parser.parse_args()
    instances = [read_instance(each, ReadOptions()) for each in options.files] or [generated()]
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
