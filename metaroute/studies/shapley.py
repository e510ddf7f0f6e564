"""Sharing a coalition's cost by Shapley value."""

import random
from collections.abc import Mapping, Sequence
from itertools import permutations
from math import sqrt
from statistics import fmean, stdev

Coalition = frozenset[str]
Order = Sequence[str]

MOST_OWNERS_EXACT = 6
_SAMPLED_ORDERS = 12  # each is also taken in reverse, which cancels much of the noise


def joining_orders(owners: Sequence[str], seed: int) -> list[Order]:
    if len(owners) <= MOST_OWNERS_EXACT:
        return list(permutations(owners))
    rng = random.Random(seed)
    drawn = [rng.sample(owners, len(owners)) for _ in range(_SAMPLED_ORDERS)]
    return [order for each in drawn for order in (each, each[::-1])]


def coalitions_in(orders: Sequence[Order]) -> list[Coalition]:
    """Those whose cost the orders need, and every owner alone."""
    formed = [frozenset(order[:size]) for order in orders for size in range(1, len(order) + 1)]
    return list(dict.fromkeys([*(frozenset([owner]) for owner in orders[0]), *formed]))


def _added_costs(
    owner: str, orders: Sequence[Order], costs: Mapping[Coalition, float]
) -> list[float]:
    befores = (frozenset(order[: order.index(owner)]) for order in orders)
    return [costs[before | {owner}] - (costs[before] if before else 0.0) for before in befores]


def share(owner: str, orders: Sequence[Order], costs: Mapping[Coalition, float]) -> float:
    """What the owner adds on joining, averaged over the orders."""
    return fmean(_added_costs(owner, orders, costs))


def standard_error(owner: str, orders: Sequence[Order], costs: Mapping[Coalition, float]) -> float:
    if len(orders[0]) <= MOST_OWNERS_EXACT:
        return 0.0
    added = _added_costs(owner, orders, costs)
    pairs = [
        (forward + backward) / 2 for forward, backward in zip(added[::2], added[1::2], strict=True)
    ]
    return stdev(pairs) / sqrt(len(pairs))
