"""Sharing a coalition's cost by Shapley value."""

import random
from collections.abc import Mapping, Sequence
from itertools import combinations
from math import comb, sqrt
from statistics import fmean, stdev

Coalition = frozenset[str]
Order = Sequence[str]

MOST_OWNERS_EXACT = 6
_SAMPLED_ORDERS = 12  # each is also taken in reverse, which cancels much of the noise


def joining_orders(owners: Sequence[str], seed: int) -> list[Order]:
    """A sample of them."""
    rng = random.Random(seed)
    drawn = [rng.sample(owners, len(owners)) for _ in range(_SAMPLED_ORDERS)]
    return [order for each in drawn for order in (each, each[::-1])]


def all_coalitions(owners: Sequence[str]) -> list[Coalition]:
    sizes = range(1, len(owners) + 1)
    return [frozenset(each) for size in sizes for each in combinations(owners, size)]


def coalitions_in(orders: Sequence[Order]) -> list[Coalition]:
    """Those whose cost the orders need, and every owner alone."""
    formed = [frozenset(order[:size]) for order in orders for size in range(1, len(order) + 1)]
    return list(dict.fromkeys([*(frozenset([owner]) for owner in orders[0]), *formed]))


def _added_costs(
    owner: str, orders: Sequence[Order], costs: Mapping[Coalition, float]
) -> list[float]:
    befores = (frozenset(order[: order.index(owner)]) for order in orders)
    return [costs[before | {owner}] - (costs[before] if before else 0.0) for before in befores]


def shares(
    owners: Sequence[str], costs: Mapping[Coalition, float], orders: Sequence[Order] = ()
) -> dict[str, float]:
    """What each owner adds on joining, averaged over these orders, or else over all."""
    if orders:
        return {owner: fmean(_added_costs(owner, orders, costs)) for owner in owners}
    return {
        owner: sum(
            (cost - costs.get(group - {owner}, 0.0)) / (len(group) * comb(len(owners), len(group)))
            for group, cost in costs.items()
            if owner in group
        )
        for owner in owners
    }


def standard_error(owner: str, orders: Sequence[Order], costs: Mapping[Coalition, float]) -> float:
    if not orders:
        return 0.0
    added = _added_costs(owner, orders, costs)
    pairs = [
        (forward + backward) / 2 for forward, backward in zip(added[::2], added[1::2], strict=True)
    ]
    return stdev(pairs) / sqrt(len(pairs))
