"""The features of the model, added at random to a random case."""

from dataclasses import replace
from math import inf

import numpy as np

from metaroute.model.extra import Extra
from metaroute.model.rules.rule import rules_of
from metaroute.model.rules.uncertainty import LEARNT_DEMANDS

USUAL_FEATURES = [
    *("departure", "time_cost", "speed_factor", "end", "ends_at", "profile", "roads", "loads"),
    *("pickups", "backhauls", "skills", "unserved", "prizes", "vehicles_first", "missing"),
    *("pauses", "weights", "dissatisfaction"),
    *("reloads_at", "any_end", "choose_depots"),
]
RARER_FEATURES = ["shipments", "battery", "partial", "windows", "breaks", "split", "max_stops"]


def with_features(instance, features, rng):
    fleet, travel, model = (instance.settings[key] for key in ("fleet", "travel", "model"))
    places, matrices, kinds = list(instance.places), dict(instance.matrices), ()
    if {"reloads_at", "any_end", "choose_depots"} & set(features) and not matrices:
        hours = {"earliest": rng.choice([-inf, 90]), "latest": rng.choice([inf, 200])}
        x, y = rng.uniform(0, 30), rng.uniform(0, 30)
        places.insert(0, replace(places[0], id="D9", x=x, y=y, **hours))
    depots, size = [each.id for each in places if each.is_depot], (len(places), len(places))
    draws = np.random.default_rng(rng.getrandbits(32))

    def change(**makers):
        for at, place in enumerate(places):
            if not place.is_depot:
                places[at] = replace(place, **{name: make(place) for name, make in makers.items()})

    def profile():
        times = sorted(rng.sample(range(10, 200), rng.randint(1, 4)))
        return [[time, rng.choice([0.4, 0.7, 1, 1.6])] for time in times]

    for feature in features:
        for vehicle in fleet:
            vehicle |= {
                "time_cost": {"time_cost": rng.choice([0.1, 1])},
                "speed_factor": {"speed_factor": rng.choice([0.7, 1, 1.5])},
                "end": {"end": rng.choice([220, 330])},
                "ends_at": {"ends_at": rng.choice(["anywhere", "anywhere", *depots])},
                "loads": {
                    "capacity": {"weight": vehicle["capacity"], "volume": rng.choice([30, 70])}
                },
                "skills": {"skills": ["crane", "cold"] if vehicle is fleet[0] else ["cold"]},
            }.get(feature, {})
        model |= {
            "departure": {"departure": "best"},
            "pauses": {"pauses": True},
            "weights": {"satisfaction_weight": "importance"},
            "dissatisfaction": {"costs": [{"name": "dissatisfaction", "price": 15}]},
            "choose_depots": {"choose_depots": True},
            "pickups": {"pickups": True},
            "backhauls": {"backhauls": True},
            "unserved": {"unserved_cost": rng.choice([15, 60, 1000])},
            "prizes": {"unserved_cost": "prize"},
            "vehicles_first": {"vehicles_first": True},
        }.get(feature, {})
        for vehicle in fleet if feature == "any_end" else ():
            vehicle["ends_at"] = rng.choice(["any_depot", depots[-2:]])
        for vehicle in fleet if feature == "reloads_at" else ():
            vehicle["reloads_at"] = rng.choice(["any_depot", "any_depot", depots[-1:], None])
            vehicle["multi_trip"] |= vehicle is fleet[0]
        if feature == "profile":
            travel["speed_profile"] = profile()
        elif feature == "roads":
            travel["speed_profile"] = {"town": profile(), "motorway": profile()}
            matrices["road"] = draws.integers(3, size=size).astype(float)
        elif feature == "loads":
            kinds = ("weight", "volume")
            places = [replace(each, other_demands=(0.0,)) for each in places]
            change(other_demands=lambda _: (float(rng.randint(0, 30)),))
        elif feature == "pickups":
            change(
                pickup=lambda _: rng.randint(0, 40) / 10,
                other_pickups=lambda place: tuple(rng.uniform(0, 30) for _ in place.other_demands),
            )
        elif feature == "backhauls":
            for at, place in enumerate(places):
                places[at] = replace(place, pickup=0.0, other_pickups=())
                if not place.is_depot and at > len(depots) and rng.random() < 0.4:
                    nothing = tuple(0.0 for _ in place.other_demands)
                    places[at] = replace(places[at], demand=0.0, other_demands=nothing, pickup=2.0)
        elif feature == "weights":
            for at, place in enumerate(places):
                weight = rng.choice([0.0, 0.5, 4.0]) + (place.id == "1")
                places[at] = replace(place, extra=Extra(vars(place.extra) | {"importance": weight}))
        elif feature == "choose_depots":
            total = sum(each.demand for each in places)
            for at in range(len(depots)):
                capacity = rng.choice([inf, max(4, total), max(4, 0.7 * total)])
                is_home = any(each["depot"] == depots[at] for each in fleet) or not depots[1:]
                capacity = max(capacity, total * is_home)
                own = {"opening_cost": rng.choice([0.0, 8.0, 60.0]), "depot_capacity": capacity}
                places[at] = replace(places[at], **own)
        elif feature == "skills":
            change(skills=lambda _: rng.choice([(), (), ("crane",), ("cold",), ("crane", "cold")]))
        elif feature == "prizes":
            change(
                prize=lambda place: (
                    30.0 if place.id == "1" else rng.choice([None, 5.0, 40.0, 200.0])
                )
            )
        elif feature == "missing":
            distances = matrices.get("distance", draws.uniform(1, 25, size))
            matrices["distance"] = np.where(draws.random(size) < 0.15, inf, distances)
            np.fill_diagonal(matrices["distance"], 0)
    instance = replace(instance, places=tuple(places), matrices=matrices, load_kinds=kinds)
    return (
        _with_rarer(instance, set(features), rng)
        if set(features) & set(RARER_FEATURES)
        else instance
    )


def random_uncertainty(case, rng, **more):
    """Any of the three, as far as the case allows."""
    is_learnable = LEARNT_DEMANDS.covers(rules_of(case.problem))
    demands = ["poisson", {"name": "normal", "cv": 0.5}] * is_learnable
    return {
        "travel_time": rng.choice(
            [{"name": "lognormal", "cv": 0.4}, {"name": "uniform", "cv": 0.3}]
        ),
        "service": rng.choice([None, {"name": "gamma", "cv": 0.5}]),
        "demand": rng.choice([None, *demands]),
        "scenarios": 4,
        "samples": 50,
    } | more


def _with_rarer(instance, features, rng):
    fleet, model = instance.settings["fleet"], instance.settings["model"]
    places, matrices = list(instance.places), instance.matrices
    customers = [at for at, place in enumerate(places) if not place.is_depot]
    if features & {"shipments", "battery", "partial"} and model.pop("backhauls", False):
        model["pickups"] = True
    for at in customers if "windows" in features else ():
        if rng.random() < 0.7:
            ends = sorted(rng.sample(range(20, 260), 2 * rng.randint(2, 4)))
            windows = tuple(zip(ends[::2], ends[1::2], strict=True))
            plain = {"preferred_start": None, "preferred_end": None}
            plain |= {"hard_earliest": -inf, "hard_latest": inf}
            own = {"earliest": ends[0], "latest": ends[-1], "windows": windows}
            places[at] = replace(places[at], **own, **plain)
    if "split" in features:
        model["split_orders"] = True
        largest = max(
            x["capacity"]["weight"] if instance.load_kinds else x["capacity"] for x in fleet
        )
        places[customers[0]] = replace(places[customers[0]], demand=rng.choice([1.3, 2]) * largest)
    if "shipments" in features:
        model["shipments"] = True
        some = rng.sample(customers, rng.choice([len(customers), len(customers) * 2 // 3]))
        for pair in zip(some[::2], some[1::2], strict=False):
            one, other = sorted(pair, key=lambda at: (at != customers[0], places[at].earliest))
            empty = {"pickup": 0.0, "other_pickups": ()}
            nothing = {"demand": 0.0, "other_demands": (0.0,) * len(places[one].other_demands)}
            places[one] = replace(places[one], deliver_to=places[other].id, **empty)
            places[other] = replace(places[other], **empty, **nothing)
    if "max_stops" in features:
        for vehicle in fleet:
            vehicle["max_stops"] = rng.choice([2, 3, 5])
    for vehicle in fleet if "breaks" in features else ():
        opens, more = rng.randint(30, 140), rng.choice([0, 0, 1])
        vehicle["break"] = [
            {"length": rng.choice([5, 20]), "earliest": x, "latest": x + rng.choice([0, 15, 40])}
            for x in range(opens, opens + 70 * more + 1, 70)
        ]
    if features & {"battery", "partial"}:
        for vehicle in fleet[: rng.choice([1, 2, 2])]:
            vehicle["battery"] = {
                "capacity": rng.choice([45, 70]),
                "per_load": rng.choice([0, 0, 0.02]),
                "charge_time": rng.choice([0, 0.2, 0.5]),
                "charge": "partial" if "partial" in features else "full",
            }
        for name in ("S1", "S2"):
            x, y, closes = rng.uniform(0, 30), rng.uniform(0, 30), rng.choice([inf, inf, 200])
            own = {"is_depot": False, "is_station": True, "service": rng.choice([0, 2])}
            places.append(replace(places[0], id=name, x=x, y=y, latest=closes, **own))
        # Each station is as far from everyone as some other place is.
        rows = [*range(len(places) - 2), *rng.sample(range(len(places) - 2), 2)]
        matrices = {name: each[np.ix_(rows, rows)] for name, each in matrices.items()}
    return replace(instance, places=tuple(places), matrices=matrices)
