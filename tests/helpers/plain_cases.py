"""Random cases in which only distance and load count."""

import random

from metaroute.model.instance import Instance, Place


def plain_instance(customers, seed=0, **fleet):
    rng = random.Random(seed)
    places = [Place("D", True, 50, 50)] + [
        Place(str(at), False, rng.uniform(0, 100), rng.uniform(0, 100), rng.randint(1, 40) / 10)
        for at in range(customers)
    ]
    return Instance("plain", tuple(places), settings={"fleet": {"capacity": 14} | fleet})


def budget(evaluations):
    return {"stop": {"evaluations": evaluations}}
