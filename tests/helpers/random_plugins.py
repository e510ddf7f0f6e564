"""Costs and limits made up from everything that a route offers."""

import random
from functools import cache

from support import random_case

from metaroute import component

OF_A_LEG = [
    *(f"leg.{name}" for name in ("origin", "place", "to_depot", "distance", "load", "loaded_at")),
    *(f"leg.{name}" for name in ("departure", "arrival", "wait", "start", "service", "demand")),
    *("leg.early", "leg.late", "leg.satisfaction", "leg.extra.value", "leg.extra.zone"),
]
OF_A_ROUTE = [
    *("route.start", "route.end", "route.distance", "route.customer_count", "len(route.legs)"),
    *("route.legs[0].wait", "route.legs[-2].extra.value", "route.vehicle.extra.cooling"),
    *("route.vehicle.capacity", "route.vehicle.fixed_cost", "route.vehicle.depot"),
    *("route.vehicle.multi_trip", "route.vehicle.vehicles", "route.vehicle.loading_time"),
]
COUNT = 18


def source(number):
    """Over the numbers up to COUNT, each quantity comes up for certain."""
    rng = random.Random(number)
    certain, (other, third) = OF_A_LEG[number % len(OF_A_LEG)], rng.sample(OF_A_LEG, 2)
    per_leg = rng.choice(
        [
            f"{certain} * sqrt(1 + abs({other} * 1.0))",
            f"{certain} - 0.3 * {other}",
            f"{certain} * 1.0 if leg.extra.zone != 1 else -0.5 * {third}",
        ]
    )
    whole = OF_A_ROUTE[number % len(OF_A_ROUTE)]
    return (
        "from math import sqrt\n"
        "def made_up(route, *, weight: float = 1.0, offset: float = 0.0):\n"
        f"    total = {rng.uniform(-1, 1):.2f} * {whole}\n"
        "    for leg in route.legs:\n"
        f"        total += {per_leg}\n"
        "    return weight * total - offset\n"
    )


@cache
def registered(kind, number):
    namespace = {"__name__": "random_plugins"}
    exec(source(number), namespace)
    component(kind, f"made_up_{number}")(namespace["made_up"])
    return f"made_up_{number}"


def random_plugin_case(seed, customers=None, config=None, **overrides):
    """With a cost of either sign, often a limit in some unit, and at times no cost of travel."""
    rng = random.Random(f"plugins {seed}")
    costs = [{"name": registered("cost", seed % COUNT), "weight": rng.choice([-1.0, -0.1, 0.2, 3])}]
    costs += rng.sample(["fuel", "carbon", "refrigeration", "spoilage"], rng.choice([0, 0, 1]))
    unit = rng.choice([1e-7, 1.0, 1e5])
    limits = [
        {
            "name": registered("limit", seed % 5),
            "weight": unit,
            "offset": unit * rng.choice([8, 60]),
        },
        {"name": "most_stops", "stops": 2},
        {"name": "longest_on_board", "time": 90},
    ]
    own = {"model__costs": costs, "model__limits": rng.sample(limits, rng.choice([0, 1, 1, 2]))}
    if rng.random() < 0.2:
        own["travel__cost"] = 0
    return random_case(seed, customers, config, **own, **overrides)
