"""Which customers a step of ruin-and-recreate removes. All but `strings` are as any plugin."""

from collections.abc import Iterable, Sequence
from random import Random
from typing import Annotated

from pydantic import Field

from metaroute.engine.editing.draft import STRINGS, Draft
from metaroute.extension.component import component
from metaroute.extension.fields import Count

Bias = Annotated[float, Field(ge=1, le=1000)]


def _how_many(draft: Draft, rng: Random, fewest: int, most: int) -> int:
    most = min(most, len(draft.customers))
    return rng.randint(fewest if fewest <= most else 1, most)


def _from_the_front(ranked: Sequence[int], count: int, bias: float, rng: Random) -> list[int]:
    """Ropke and Pisinger's (2006) draw: the greater the bias, the more surely the first."""
    left = list(ranked)
    return [left.pop(int(rng.random() ** bias * len(left))) for _ in range(min(count, len(left)))]


@component("ruin")
def strings(draft: Draft, rng: Random) -> Iterable[int]:
    """Runs of consecutive stops on neighbouring routes (Christiaens and Vanden Berghe 2020).

    Their size is set by `removals` and `longest_string` of `ruin_recreate`.
    """
    return STRINGS


@component("ruin", "random")
def at_random(draft: Draft, rng: Random, *, fewest: Count = 4, most: Count = 20) -> list[int]:
    """From `fewest` to `most` customers, anywhere."""
    return rng.sample(draft.customers, _how_many(draft, rng, fewest, most))


@component("ruin")
def related(
    draft: Draft, rng: Random, *, fewest: Count = 4, most: Count = 20, bias: Bias = 6.0
) -> list[int]:
    """One customer, and others near it in space and time (Shaw 1998)."""
    seed, count = rng.choice(draft.customers), _how_many(draft, rng, fewest, most)
    return [seed, *_from_the_front(draft.neighbours(seed), count - 1, bias, rng)]


@component("ruin")
def worst(
    draft: Draft, rng: Random, *, fewest: Count = 4, most: Count = 20, bias: Bias = 3.0
) -> list[int]:
    """Mostly those whose removal saves most."""
    ranked = sorted(zip(draft.savings(), draft.customers, strict=True), reverse=True)
    count = _how_many(draft, rng, fewest, most)
    return _from_the_front([customer for _, customer in ranked], count, bias, rng)


@component("ruin")
def route(draft: Draft, rng: Random, *, most: Count = 50) -> Sequence[int]:
    """All of one vehicle's customers, shorter routes more often; of over `most`, a stretch."""
    routes = [each.customers for each in draft.routes]
    (chosen,) = rng.choices(routes, [1 / len(each) for each in routes])
    first = rng.randint(0, max(0, len(chosen) - most))
    return chosen[first : first + most]
