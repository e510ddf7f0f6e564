"""Rank statistics. Lower is better, and infinity stands for an infeasible or failed run."""

from collections.abc import Callable, Sequence
from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

Sample = NDArray[np.float64]
Interval = tuple[float, float] | None

LEVEL = 0.05
FEWEST_FOR_INTERVAL = 5  # with fewer, not even the whole range holds the median 9 times in 10
_DIGITS = 10  # costs equal to this many significant digits are ties
_RESAMPLES, _VALUES_PER_BATCH = 1000, 200_000
_MOST_ENUMERATED = 50


def _rounded(values: ArrayLike, scale: float) -> Sample:
    """Sums taken in another order differ in their last digits, which must not count as a win."""
    return np.round(np.asarray(values, float) / (scale or 1.0), _DIGITS)


def _scale(*samples: ArrayLike) -> float:
    values = np.abs(np.concatenate([np.ravel(each) for each in samples]))
    finite = values[np.isfinite(values)]
    return float(np.median(finite)) if finite.size else 1.0


def quantile(values: ArrayLike, share: float) -> NDArray[np.float64]:
    """numpy's default, along the last axis, but safe with infinities."""
    ordered = np.sort(np.asarray(values, float), axis=-1)
    position = share * (ordered.shape[-1] - 1)
    low, weight = int(position), position % 1
    return (
        ordered[..., low] * (1 - weight) + ordered[..., low + 1] * weight
        if weight
        else ordered[..., low]
    )


def signed_ranks(first: ArrayLike, second: ArrayLike) -> Sample:
    """Of first - second. Equal pairs are left out, as by Wilcoxon."""
    first, second = np.asarray(first, float), np.asarray(second, float)
    differ = first != second
    differences = _rounded(first[differ] - second[differ], _scale(first, second))
    differences = differences[differences != 0]
    return np.sign(differences) * stats.rankdata(np.abs(differences))


def wilcoxon(first: ArrayLike, second: ArrayLike) -> float:
    """The two-sided p of the signed-rank test on pairs."""
    signed = signed_ranks(first, second)
    ranks = np.abs(signed)
    if not ranks.size:
        return 1.0
    if len(ranks) > _MOST_ENUMERATED or len(set(ranks)) == len(ranks):
        return float(stats.wilcoxon(signed).pvalue)
    # With tied ranks scipy resamples or approximates; counting every pattern of signs is exact.
    chances = np.ones(1)
    for doubled in (2 * ranks).astype(int):
        chances = (np.pad(chances, (0, doubled)) + np.pad(chances, (doubled, 0))) / 2
    smaller = min(ranks[signed > 0].sum(), ranks[signed < 0].sum())
    return min(1.0, 2 * float(chances[: int(2 * smaller) + 1].sum()))


def fewest_pairs(tests: int) -> int:
    """With fewer, no outcome at all could be significant after Holm's correction."""
    return next(pairs for pairs in range(1, 64) if tests * 2 / 2**pairs < LEVEL)


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values, kind="stable")
    stepped = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return np.minimum(1.0, stepped)[np.argsort(order)].tolist()


def a12(first: ArrayLike, second: ArrayLike) -> NDArray[np.float64]:
    """Vargha and Delaney's chance that a run of `first` is the cheaper; ties count half."""
    both = np.concatenate([np.asarray(first, float), np.asarray(second, float)], axis=-1)
    size = np.shape(first)[-1]
    others = both.shape[-1] - size
    ranks = stats.rankdata(_rounded(both, _scale(both)), axis=-1)
    return (ranks[..., size:].sum(axis=-1) - others * (others + 1) / 2) / (size * others)


def _bootstrap(statistic: Callable[..., Sample], *samples: Sample) -> Interval:
    """A percentile interval, resampling seeds so that pairs stay together.

    Seeded, so that a report comes out the same each time; in batches, to spare memory.
    """
    rng, size, estimates = np.random.default_rng(0), len(samples[0]), []
    if size < FEWEST_FOR_INTERVAL:
        return None
    batch = max(1, _VALUES_PER_BATCH // size)
    for done in range(0, _RESAMPLES, batch):
        rows = rng.integers(size, size=(min(batch, _RESAMPLES - done), size))
        estimates.append(statistic(*(sample[rows] for sample in samples)))
    low, high = (quantile(np.concatenate(estimates), end) for end in (LEVEL / 2, 1 - LEVEL / 2))
    return float(low), float(high)


def median_interval(values: Sample) -> Interval:
    return _bootstrap(lambda resamples: quantile(resamples, 0.5), values)


def mean_interval(values: Sample) -> Interval:
    return _bootstrap(lambda resamples: resamples.mean(axis=-1), values)


def a12_interval(first: Sample, second: Sample) -> Interval:
    return _bootstrap(a12, first, second)


class Ranking(NamedTuple):
    mean_ranks: list[float]
    p: float | None  # Friedman's; None with too few variants or instances for it to be significant
    critical_difference: float | None  # Nemenyi's; None where no ranks could differ by it


def rank_rows(table: ArrayLike) -> Sample:
    return np.array(
        [stats.rankdata(_rounded(row, _scale(row))) for row in np.asarray(table, float)]
    )


def friedman(table: ArrayLike) -> Ranking:
    """For a row per instance and a column per variant (Demšar 2006)."""
    ranks = rank_rows(table)
    instances, variants = ranks.shape
    # Full agreement of the instances gives the largest statistic that there can be.
    if (
        variants < 3
        or instances < 2
        or stats.chi2.sf(instances * (variants - 1), variants - 1) >= LEVEL
    ):
        return Ranking(ranks.mean(axis=0).tolist(), None, None)
    spread = stats.studentized_range.ppf(1 - LEVEL, variants, inf) / sqrt(2)
    critical = float(spread * sqrt(variants * (variants + 1) / (6 * instances)))
    all_tied = not np.ptp(ranks, axis=1).any()
    p = 1.0 if all_tied else float(stats.friedmanchisquare(*ranks.T).pvalue)
    return Ranking(ranks.mean(axis=0).tolist(), p, critical if critical < variants - 1 else None)
