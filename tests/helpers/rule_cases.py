"""For each rule, cases of 40 customers in which it is zero, slack or binding."""

import random
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from own_models import PLUGINS, with_groups
from support import case_of

from metaroute.model import rules
from metaroute.model.extra import Extra
from metaroute.model.instance import Instance, Place

CUSTOMERS = 40  # the lean search starts at 31
LEVELS = "zero", "slack", "binding"
SOFT = {"model.windows": "soft", "model.penalty": {"name": "linear", "early": 0.5, "late": 2}}
DAYS = {"uncertainty.travel_time": {"name": "lognormal", "cv": 0.3}, "uncertainty.scenarios": 4}
DAYS |= {"uncertainty.samples": 50}
# Each of these turns other shortcuts on. Only the first has no windows.
BASES = {
    "plain": {},
    "hard": {"model.windows": "hard"},
    "soft": SOFT,
    "best times": SOFT | {"model.departure": "best"},
    "uncertain": SOFT | DAYS,
}


class Recipe(NamedTuple):
    """`values` has one for each level. The functions get that value."""

    values: tuple[Any, Any, Any]
    keys: Any = lambda _: {}
    customer: Any = lambda value, place, rng: {}  # the fields that change
    instance: Any = lambda value, instance: instance


def by_key(key, *values, beside=None, **changes):
    return Recipe(values, lambda value: (beside or {}) | {key: value}, **changes)


def by_column(field, *values, beside=None):
    """The value is the highest that is drawn."""
    return Recipe(values, lambda _: beside or {}, lambda x, _, rng: {field: rng.uniform(0, x)})


def second_depot(_, instance):
    first, *customers = instance.places
    return replace(instance, places=(first, replace(first, id="E", x=10.0, y=90.0), *customers))


def two_types(capacity, instance):
    fleet = [{"capacity": 14}, {"capacity": capacity, "vehicles": 2, "cost_factor": 0.8}]
    return replace(instance, settings={"fleet": fleet})


def with_stations(_, instance):
    corners = [(x, y) for x in (25.0, 75.0) for y in (25.0, 75.0)]
    stations = (Place(f"S{at}", False, *xy, is_station=True) for at, xy in enumerate(corners))
    return replace(instance, places=(*instance.places, *stations))


def with_volumes(most, instance):
    rng = random.Random(0)
    places = [
        replace(each, other_demands=(0.0 if each.is_depot else rng.uniform(0, most),))
        for each in instance.places
    ]
    fleet = {"capacity": {"weight": 14, "volume": 10}}
    return replace(
        instance, places=tuple(places), load_kinds=("weight", "volume"), settings={"fleet": fleet}
    )


def with_shipments(count, instance):
    places = list(instance.places)
    for at in range(1, 2 * count, 2):
        pickup, delivery = sorted((at, at + 1), key=lambda each: places[each].earliest)
        places[pickup] = replace(places[pickup], deliver_to=places[delivery].id)
        places[delivery] = replace(places[delivery], demand=0.0)
    return replace(instance, places=tuple(places))


def without_arcs(share, instance):
    points = np.array([(each.x, each.y) for each in instance.places])
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    is_missing = np.random.default_rng(0).random(distances.shape) < share
    is_missing[0] = is_missing[:, 0] = False
    np.fill_diagonal(is_missing, False)
    return replace(instance, matrices={"distance": np.where(is_missing, np.inf, distances)})


def with_depot_limits(capacity, instance):
    first, second, *customers = second_depot(None, instance).places
    depots = replace(first, depot_capacity=capacity), replace(second, opening_cost=30.0)
    return replace(instance, places=(*depots, *customers))


def in_two_windows(gap, place, _):
    opens = max(place.earliest, 100.0)
    windows = (opens, opens + 40), (opens + 40 + gap, opens + 120 + gap)
    plain = {"preferred_start": None, "preferred_end": None}
    return {"windows": windows, "earliest": opens, "latest": windows[1][1], **plain}


def as_backhaul(share, _, rng):
    return {"demand": 0.0, "pickup": 2.0} if rng.random() < share else {}


def plugin(name, key, *values):
    return by_key(key, *values, beside={"plugins": [name]})


def own(key, name, option, *values):
    return by_key(key, *({"name": name, option: x} for x in values), beside=PLUGINS)


def lunch(length, earliest, latest):
    return {"length": length, "earliest": earliest, "latest": latest}


def fuel(price):
    return [{"name": "fuel", "price": price}]


RELOADING = {"fleet.multi_trip": True}
RECIPES = {
    rules.BACKHAULS: Recipe((0, 0.05, 0.4), lambda _: {"model.backhauls": True}, as_backhaul),
    rules.BATTERY: by_key(
        "fleet.battery",
        *({"capacity": 1, "per_distance": 0}, {"capacity": 1e4}),
        {"capacity": 130, "charge_time": 0.1},
        instance=with_stations,
    ),
    rules.BREAK: by_key("fleet.break", lunch(0, 0, 0), lunch(1, 0, 5000), lunch(30, 150, 200)),
    rules.CHOOSE_DEPOTS: Recipe(
        (0.0, 1e4, 30.0), lambda _: {"model.choose_depots": True}, instance=with_depot_limits
    ),
    rules.MAX_DISTANCE: by_key("fleet.max_distance", None, 1e5, 160),
    rules.MAX_STOPS: by_key("fleet.max_stops", None, 1000, 3),
    rules.SEVERAL_TYPES: Recipe((14, 1000, 5), instance=two_types),
    rules.FIXED_COST: by_key("fleet.fixed_cost", 0, 1e-6, 300),
    rules.SPEED_FACTOR: by_key("fleet.speed_factor", 1, 100, 0.8),
    rules.ENDS_AT: by_key("fleet.ends_at", "depot", "anywhere", "E", instance=second_depot),
    rules.VEHICLES_FIRST: Recipe(
        (0, 1, 300), lambda x: {"model.vehicles_first": True, "fleet.fixed_cost": x}
    ),
    rules.SEVERAL_LOADS: Recipe((0, 0.01, 5), instance=with_volumes),
    rules.PICKUPS: by_column("pickup", 0, 0.01, 6, beside={"model.pickups": True}),
    rules.OPTIONAL: by_key("model.unserved_cost", 0, 1e5, 20),
    rules.OWN_COSTS: by_key("model.costs", fuel(0), fuel(1e-6), fuel(5)),
    rules.OWN_LIMITS: by_key(
        "model.limits", *([{"name": "most_stops", "stops": x}] for x in (CUSTOMERS, 1000, 3))
    ),
    rules.OWN_SATISFACTION: plugin(
        "freshness",
        "model.satisfaction",
        *({"name": "freshness", "half_life": x} for x in (1e-9, 1e9, 30)),
    ),
    rules.OWN_OBJECTIVE: plugin(
        "emissions",
        "model.objective",
        *({"name": "emissions", "per_load": x} for x in (0, 1e-6, 1)),
    ),
    rules.OWN_CONSTRAINTS: plugin(
        "customer_floor",
        "model.constraints",
        *([{"name": "customer_floor", "floor": x}] for x in (0, 1e-6, 0.5)),
    ),
    rules.PLAN_COSTS: own("model.costs", "longest_route", "price", 0, 1e-6, 3),
    rules.PLAN_LIMITS: own("model.limits", "total_distance_within", "most", 0, 1e6, 1500),
    rules.TIMETABLE: own("model.timetable", "odd_times", "delay", 0, 1e-3, 8),
    rules.PLAN_TIMETABLE: own("model.timetable", "one_gate", "gap", 0, 1e-3, 8),
    rules.REWRITE: own("input.rewrite", "halves", "above", 0, 1e6, 3),
    rules.GROUPS: Recipe(
        (0, 0.1, 0.8), lambda _: {"model.groups": True}, instance=lambda x, y: with_groups(y, x)
    ),
    rules.RELOADS: by_key("fleet.vehicles", None, 30, 4, beside=RELOADING),
    rules.RELOADS_AT: by_key(
        "fleet.reloads_at", None, ["E"], "any_depot", beside=RELOADING, instance=second_depot
    ),
    rules.LOADING_TIME: by_key("fleet.loading_time", 0, 1e-6, 20),
    rules.RELEASES: by_column("release", 0, 1e-3, 80),
    rules.MISSING_ARCS: Recipe((0, 0.002, 0.3), instance=without_arcs),
    rules.SPEED_PROFILE: by_key(
        "travel.speed_profile", [[100, 1]], [[5000, 0.5]], [[100, 0.6], [200, 1.4]]
    ),
    rules.FREE_RETURNS: by_key(
        "travel.cost", 0, 1e-6, 1, beside={"model.objective": "loaded_distance"}
    ),
    rules.UNTIMED_RETURNS: by_key(
        "fleet.vehicles", None, 30, 4, beside=RELOADING | {"model.time_returns": False}
    ),
    rules.FLOOR: by_key("model.min_satisfaction", 0, 0.01, 0.9),
    rules.WEIGHTS: Recipe(
        (0, 1e-6, 9),
        lambda _: {"model.satisfaction_weight": "rank", "model.min_satisfaction": 0.7},
        lambda x, _, rng: {"extra": Extra({"rank": 1 + rng.uniform(0, x)})},
    ),
    rules.DISSATISFACTION: by_key(
        "model.costs", *([{"name": "dissatisfaction", "price": x}] for x in (0, 1e-6, 50))
    ),
    rules.MAX_SHIFT: by_key("fleet.max_shift", 0, 1e5, 220),
    rules.END: by_key("fleet.end", 0, 1e5, 420),
    rules.TIME_COST: by_key("fleet.time_cost", 0, 1e-6, 1),
    rules.SHIPMENTS: Recipe(
        (0, 1, 15), lambda _: {"model.shipments": True}, instance=with_shipments
    ),
    rules.SKILLS: Recipe(
        (0, 0.05, 0.4),
        customer=lambda share, _, rng: {"skills": ("cold",) if rng.random() < share else ()},
        instance=lambda _, instance: replace(
            instance,
            settings={"fleet": [{"capacity": 14}, {"capacity": 9, "skills": ["cold"]}]},
        ),
    ),
    rules.UNCERTAINTY: by_key(
        "uncertainty.service", *({"name": "normal", "cv": x} for x in (0, 1e-3, 0.5)), beside=DAYS
    ),
    rules.ON_TIME: by_key("uncertainty.on_time", None, 0.01, 0.8, beside=DAYS),
    rules.RANDOM_DEMAND: by_key(
        "uncertainty.demand", *({"name": "normal", "cv": x} for x in (0, 1e-3, 0.5)), beside=DAYS
    ),
    rules.WAITING_COST: by_key("model.waiting_cost", 0, 1e-6, 1),
    rules.NO_WAITING: by_column("service", 0, 1e-6, 40, beside={"model.wait": False}),
    rules.DEPARTURE: by_key("model.waiting_cost", 0, 1e-6, 1, beside={"model.departure": "best"}),
    rules.PAUSES: by_key("model.waiting_cost", 0, 1e-6, 1, beside={"model.pauses": True}),
    rules.HARD_WINDOWS: Recipe(
        (0, 1e5, 30),
        customer=lambda x, place, _: {
            "hard_latest": min(place.latest, 300) + x,
            "latest": min(place.latest, 300),
            "preferred_end": None,
            "preferred_start": None,
        },
    ),
    rules.LATENESS: by_key("model.penalty.late", 0, 1e-6, 20),
    rules.EARLINESS: by_key("model.penalty.early", 0, 1e-6, 20),
    rules.PENALTY_SHAPE: by_key(
        "model.penalty", *({"name": "quadratic", "early": x, "late": x} for x in (0, 1e-9, 0.1))
    ),
    rules.SEVERAL_WINDOWS: Recipe((0, 1e-3, 60), customer=in_two_windows),
}


def rule_case(rule, level, base, config=None):
    recipe, rng = RECIPES[rule], random.Random(f"{rule.key} {base}")
    value, places = recipe.values[LEVELS.index(level)], [Place("D", True, 50.0, 50.0)]
    for at in range(CUSTOMERS):
        x, y, demand = rng.uniform(0, 100), rng.uniform(0, 100), rng.randint(1, 40) / 10
        place, opens = Place(str(at + 1), False, x, y, demand, 5.0), rng.uniform(60, 250)
        if base != "plain":
            preferred = {"preferred_start": opens + 20, "preferred_end": opens + 50}
            place = replace(place, earliest=opens, latest=opens + 90, **preferred)
        places.append(replace(place, **recipe.customer(value, place, rng)))
    instance = Instance("rules", tuple(places), settings={"fleet": {"capacity": 14}})
    return case_of(recipe.instance(value, instance), config, **BASES[base] | recipe.keys(value))
