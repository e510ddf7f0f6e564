"""The statistics, on worked examples and under the null hypothesis."""

from math import inf

import numpy as np
import pytest
from scipy import stats

from metaroute import solve
from metaroute.experiments.findings import statistics


def test_wilcoxon_by_hand():
    assert statistics.wilcoxon([1, 2, 3, 4, 5, 6], [2, 4, 6, 8, 10, 12]) == pytest.approx(2 / 64)
    # Only the smallest difference is against, so 2 of 32 sign patterns are as extreme on each side.
    assert statistics.wilcoxon([1, 0, 0, 0, 0], [0, 2, 3, 4, 5]) == pytest.approx(4 / 32)


def test_wilcoxon_with_ties_equals_scipys_enumeration():
    differences = np.array([1, 1, -1, 2, 2, 3, -3, 4, 4])
    expected = stats.wilcoxon(differences, method=stats.PermutationMethod()).pvalue
    assert statistics.wilcoxon(differences, np.zeros(9)) == pytest.approx(expected)


def test_identical_samples_and_rounding_noise_are_ties():
    assert statistics.wilcoxon([0.1 + 0.2] * 20, [0.3] * 20) == 1
    assert statistics.a12([0.1 + 0.2] * 5, [0.3] * 5) == 0.5
    assert statistics.wilcoxon([inf] * 9, [inf] * 9) == 1


def test_infeasible_runs_rank_last():
    assert statistics.signed_ranks([inf, 1, 1], [9, 2, 1e9]).tolist() == [3, -1, -2]
    assert statistics.a12([1e12], [inf]) == 1
    assert [statistics.quantile([1, 2, 3, inf, inf], share) for share in (0.5, 0.6)] == [3, inf]


def test_holm():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])


def test_a12_counts_pairs():
    assert statistics.a12([1, 2, 3], [2, 3, 4]) == pytest.approx((6 + 2 * 0.5) / 9)


def test_the_fewest_pairs_that_can_be_significant():
    assert [statistics.fewest_pairs(tests) for tests in (1, 2, 18)] == [6, 7, 10]


def test_friedman():
    ranking = statistics.friedman([[1, 2, 3], [10, 20, 30], [5, 7, 6], [1, 2, inf]])
    assert ranking.mean_ranks == [1, 2.25, 2.75]
    # Chi-squared is 6.5, with two degrees of freedom.
    assert ranking.p == pytest.approx(np.exp(-6.5 / 2))
    assert ranking.critical_difference == pytest.approx(2.343 * (12 / 24) ** 0.5, abs=1e-3)
    assert statistics.friedman([[1, 1, 1], [2, 2, 2], [3, 3, 3]]).p == 1


def test_bootstrap_intervals_cover_the_truth():
    samples = np.random.default_rng(0).normal(size=(100, 2, 30))
    medians = sum(
        low < 0 < high for low, high in (statistics.median_interval(each[0]) for each in samples)
    )
    effects = sum(
        low < 0.5 < high for low, high in (statistics.a12_interval(*each) for each in samples)
    )
    assert 88 <= medians < 100 and 88 <= effects < 100


def test_a_variant_differs_from_itself_no_more_often_than_the_level_allows():
    config = ["sa-ga", {"algorithm": {"population": 10}, "stop": {"evaluations": 100}}]
    results = [solve("zhu2020", config, seed=seed) for seed in range(60)]
    costs, rng = (
        np.array([each.objective if each.feasible else inf for each in results]),
        np.random.default_rng(0),
    )
    assert np.isfinite(costs).sum() > 10
    trials = 1000
    alarms = sum(
        statistics.wilcoxon(*rng.permutation(costs)[:30].reshape(2, 15)) < 0.05
        for _ in range(trials)
    )
    assert 0 < alarms <= stats.binom.ppf(0.99, trials, 0.05)
