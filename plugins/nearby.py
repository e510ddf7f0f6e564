"""A removal and an insertion operator for `ruin_recreate`."""

from random import Random

from metaroute import component
from metaroute.protocols import Draft


@component("ruin")
def nearby(draft: Draft, rng: Random, *, count: int = 10) -> list[int]:
    """A customer, and the `count` nearest to it."""
    seed = rng.choice(draft.customers)
    return [seed, *draft.neighbours(seed)[:count]]


@component("recreate")
def shuffled(draft: Draft, customers: list[int], rng: Random) -> None:
    """Each at its cheapest position, in a random order."""
    rng.shuffle(customers)
    for customer in customers:
        draft.insert(customer, draft.positions(customer, 1)[0])
