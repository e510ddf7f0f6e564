"""From runs to summaries, tests and a ranking."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from math import inf

import numpy as np

from metaroute.experiments import statistics
from metaroute.experiments.results import Results, gap
from metaroute.experiments.statistics import LEVEL, Ranking, Sample, fewest_pairs, quantile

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
    median_interval: tuple[float, float] | None
    iqr: float
    mean_gap: float | None  # of the feasible runs
    satisfaction: float | None  # likewise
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
    needed: int = 0  # pairs, for any outcome to be significant

    @property
    def enough(self) -> bool:
        return self.pairs >= self.needed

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
        satisfactions = [each.satisfaction for each in outcomes if each.cost < inf]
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
            satisfaction=float(np.median(satisfactions)) if satisfactions else None,
            evaluations=evaluations / max(1, len(done)),
            improvement_share=sum(row["improvement_evaluations"] for row in done)
            / max(1, evaluations),
            seconds=sum(row["seconds"] for row in done) / max(1, len(done)),
        )

    @cached_property
    def medians(self) -> Sample:
        """A row per instance, a column per variant."""
        rows = (self.results.standings(instance).values() for instance in self.instances)
        return np.array([[quantile(list(each.values()), 0.5) for each in row] for row in rows])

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

    @property
    def comparisons(self) -> list[Comparison]:
        """On each instance, paired by seed."""
        return self._tests[0]

    @property
    def overall(self) -> list[Comparison]:
        """Across instances, paired by instance."""
        return self._tests[1]

    @cached_property
    def _tests(self) -> list[list[Comparison]]:
        return _corrected_together(self._on_each_instance(), self._across_instances())

    def _on_each_instance(self) -> list[Comparison]:
        measures = ("cost", "satisfaction") if self.results.models_differ else ("cost",)
        return [
            _compare(instance, measure, pair, *samples)
            for instance in self.instances
            for measure in measures
            for pair in self.pairs
            if (samples := self.results.paired(instance, list(pair), measure)).size
        ]

    def _across_instances(self) -> list[Comparison]:
        """On medians, relative to each instance's best."""
        if len(self.instances) < 2:
            return []
        least = np.abs(self.medians.min(axis=1, keepdims=True))
        scaled = self.medians / np.where((least > 0) & (least < inf), least, 1)
        relative = dict(zip(self.results.variants, scaled.T, strict=True))
        return [
            _compare(ALL_INSTANCES, "cost", pair, relative[pair[0]], relative[pair[1]])
            for pair in self.pairs
        ]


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
        a12_interval=statistics.a12_interval(first, second) if by_seed else None,
        leaning=-float(signed.sum()),
        p=statistics.wilcoxon(first, second),
    )


def _corrected_together(*families: list[Comparison]) -> list[list[Comparison]]:
    """Either of the two can give the headline, so each has half the level.

    Where one is too small to be significant at that, the other has it all.
    """

    def can_speak(tests: list[Comparison], parts: int) -> bool:
        return bool(tests) and max(each.pairs for each in tests) >= fewest_pairs(parts * len(tests))

    halved = [tests for tests in families if can_speak(tests, 2)]
    speaking = halved or [tests for tests in families if can_speak(tests, 1)][:1]
    if not speaking:
        return [_corrected(tests, 1) for tests in families]
    return [
        _corrected(tests, 1 if len(speaking) == 1 and tests is speaking[0] else 2)
        for tests in families
    ]


def _corrected(tests: list[Comparison], parts: int) -> list[Comparison]:
    """By Holm, within one of so many `parts` of the level."""
    if not tests:
        return []
    needed = fewest_pairs(parts * len(tests))
    adjusted = statistics.holm([test.p for test in tests])
    return [
        replace(test, p_holm=min(1.0, parts * p), needed=needed)
        for test, p in zip(tests, adjusted, strict=True)
    ]
