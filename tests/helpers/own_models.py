"""Random groups, and where the plugins for the tests of own models are."""

import random
from dataclasses import replace
from pathlib import Path

PLUGINS = {"plugins": [str(Path(__file__).with_name("model_plugins.py"))]}


def with_groups(instance, share, seed=0):
    """About this share of the customers are in groups of up to four rows."""
    rng, places = random.Random(seed), list(instance.places)
    paired = {x for each in places if each.deliver_to for x in (each.id, each.deliver_to)}
    rows = [at for at, x in enumerate(places) if x.is_customer and x.id not in paired]
    rows = rng.sample(rows, round(share * len(rows)))
    while rows:
        size = rng.randint(2, 4)
        for at in rows[:size]:
            way = rng.choice(["a", "b", None])
            places[at] = replace(places[at], group=f"g{len(rows)}", way=way)
        rows = rows[size:]
    return replace(instance, places=tuple(places))
