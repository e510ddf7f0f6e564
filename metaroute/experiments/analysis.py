"""From runs to summaries, tests and a ranking."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from math import inf

import numpy as np

from metaroute.experiments import statistics
from metaroute.experiments.results import Results, gap
from metaroute.experiments.statistics import LEVEL, Ranking, Sample, quantile

ALL_INSTANCES = "all instances"
_MOST_VARIANTS_PAIRED = 8


@dataclass(frozen=True)
class Summary:
    instance: str
    variant: str
    runs: int
    feasible: int
    failed: int
    best: float
    median: float
    median_interval: tuple[float, float]
    iqr: float
    mean_gap: float | None  # of the feasible runs
    satisfaction: float | None
    evaluations: float
    improvement_share: float
    seconds: float


@dataclass(frozen=True)
class Comparison:
    """`a12` above 0.5 favours `first`; `better` is empty unless the difference is significant."""

    instance: str
    measure: str
    first: str
    second: str
    pairs: int
    wins: int
    losses: int
    a12: float | None
    a12_interval: tuple[float, float] | None
    leaning: float  # the sum of signed ranks; above 0 favours `first`
    p: float
    p_holm: float = 1.0
    enough: bool = False  # pairs, for any outcome to be significant

    @property
    def better(self) -> str:
        return "" if self.p_holm >= LEVEL else self.first if self.leaning > 0 else self.second


class Analysis:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.instances = [
            instance
            for instance in results.instances
            if all(results.outcomes[instance, variant] for variant in results.variants)
        ]

    @cached_property
    def summaries(self) -> dict[tuple[str, str], Summary]:
        return {
            pair: self._summary(*pair)
            for pair, outcomes in self.results.outcomes.items()
            if outcomes
        }

    def _summary(self, instance: str, variant: str) -> Summary:
        outcomes = list(self.results.outcomes[instance, variant].values())
        costs = self.results.costs(instance, variant)
        done = [each.row for each in outcomes if not each.row["error"]]
        feasible = costs[costs < inf]
        low, high = float(quantile(costs, 0.25)), float(quantile(costs, 0.75))
        best_known = self.results.cells[instance, variant]["common_best_known"]
        evaluations = sum(row["evaluations"] for row in done)
        return Summary(
            instance=instance,
            variant=variant,
            runs=len(costs),
            feasible=len(feasible),
            failed=len(costs) - len(done),
            best=float(costs.min()),
            median=float(quantile(costs, 0.5)),
            median_interval=statistics.median_interval(costs),
            iqr=high - low if high < inf else inf,
            mean_gap=gap(float(feasible.mean()), best_known) if len(feasible) else None,
            satisfaction=(
                float(np.median([each.satisfaction for each in outcomes if not each.row["error"]]))
                if done
                else None
            ),
            evaluations=evaluations / max(1, len(done)),
            improvement_share=sum(row["improvement_evaluations"] for row in done)
            / max(1, evaluations),
            seconds=sum(row["seconds"] for row in done) / max(1, len(done)),
        )

    @cached_property
    def medians(self) -> Sample:
        """A row per instance, a column per variant."""
        return np.array(
            [
                [self.summaries[instance, variant].median for variant in self.results.variants]
                for instance in self.instances
            ]
        )

    @cached_property
    def ranking(self) -> Ranking:
        return statistics.friedman(self.medians)

    @cached_property
    def ranked_variants(self) -> list[str]:
        if not self.instances:
            return self.results.variants
        return [
            self.results.variants[at] for at in np.argsort(self.ranking.mean_ranks, kind="stable")
        ]

    @cached_property
    def pairs(self) -> list[tuple[str, str]]:
        """All pairs, or among many variants each against the first; never chosen by outcome."""
        variants = self.results.variants
        pairs = [(first, second) for first, second in self.results.manifest["comparisons"]]
        others = (
            combinations(variants, 2)
            if len(variants) <= _MOST_VARIANTS_PAIRED
            else ((variants[0], each) for each in variants[1:])
        )
        return pairs + [
            (second, first)
            for first, second in others
            if (first, second) not in pairs and (second, first) not in pairs
        ]

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """On each instance, paired by seed. Holm's correction spans all of them."""
        measures = ("cost", "satisfaction") if self.results.models_differ else ("cost",)
        return _corrected(
            [
                _compare(instance, measure, pair, *samples)
                for instance in self.instances
                for measure in measures
                for pair in self.pairs
                if (samples := self.results.paired(instance, list(pair), measure)).size
            ]
        )

    @cached_property
    def overall(self) -> list[Comparison]:
        """Across instances, paired by instance, on medians relative to the instance's best."""
        if len(self.instances) < 2:
            return []
        least = np.abs(self.medians.min(axis=1, keepdims=True))
        relative = dict(
            zip(
                self.results.variants,
                (self.medians / np.where((least > 0) & (least < inf), least, 1)).T,
                strict=True,
            )
        )
        return _corrected(
            [
                _compare(ALL_INSTANCES, "cost", pair, relative[pair[0]], relative[pair[1]])
                for pair in self.pairs
            ]
        )


def _compare(
    instance: str, measure: str, pair: tuple[str, str], first: Sample, second: Sample
) -> Comparison:
    signed, by_seed = statistics.signed_ranks(first, second), instance != ALL_INSTANCES
    return Comparison(
        instance,
        measure,
        *pair,
        pairs=len(first),
        wins=int((signed < 0).sum()),
        losses=int((signed > 0).sum()),
        a12=float(statistics.a12(first, second)) if by_seed else None,
        a12_interval=statistics.a12_interval(first, second) if by_seed and len(first) > 1 else None,
        leaning=-float(signed.sum()),
        p=statistics.wilcoxon(first, second),
    )


def _corrected(tests: list[Comparison]) -> list[Comparison]:
    if not tests:
        return []
    needed = statistics.fewest_pairs(len(tests))
    adjusted = statistics.holm([test.p for test in tests])
    return [
        replace(test, p_holm=p, enough=test.pairs >= needed)
        for test, p in zip(tests, adjusted, strict=True)
    ]
