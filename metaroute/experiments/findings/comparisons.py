"""Paired tests of two variants, and how they share one level of significance."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from metaroute.experiments.findings import statistics
from metaroute.experiments.findings.statistics import LEVEL, Sample, fewest_pairs

ALL_INSTANCES = "all instances"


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

    @property
    def row(self) -> dict[str, Any]:
        """As a table of tests has it."""
        low, high = self.a12_interval or (None, None)
        hidden = ("a12_interval", "leaning", "needed")
        fields = {key: value for key, value in vars(self).items() if key not in hidden}
        return fields | {"a12_low": low, "a12_high": high, "better": self.better or None}


class Question(NamedTuple):
    """The two families of tests that can answer it."""

    by_seed: list[Comparison]  # on each instance
    by_instance: list[Comparison]  # across them


def compare(
    instance: str, measure: str, pair: tuple[str, str], first: Sample, second: Sample
) -> Comparison:
    """Of paired samples, in which lower is better."""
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


def corrected_together(first: Question, second: Question) -> tuple[Question, Question]:
    """Each has half the level; or where either could not be significant at that, `first` all."""
    if all(any(_can_speak(tests, 2) for tests in each) for each in (first, second)):
        return _shared(first, 2), _shared(second, 2)
    # Whatever the second then shows cannot count, even if it alone has enough runs.
    muted = (
        [replace(test, p_holm=1.0, needed=max(test.needed, test.pairs + 1)) for test in tests]
        for tests in _shared(second, 2)
    )
    return _shared(first, 1), Question(*muted)


def _can_speak(tests: list[Comparison], parts: int) -> bool:
    return bool(tests) and max(each.pairs for each in tests) >= fewest_pairs(parts * len(tests))


def _shared(question: Question, parts: int) -> Question:
    """Its families halve its part of the level, unless only one could be significant."""
    halved = [tests for tests in question if _can_speak(tests, 2 * parts)]
    speaking = halved or [tests for tests in question if _can_speak(tests, parts)][:1]

    def has_it_all(tests: list[Comparison]) -> bool:
        return not speaking or (len(speaking) == 1 and tests is speaking[0])

    return Question(
        *(corrected(tests, parts if has_it_all(tests) else 2 * parts) for tests in question)
    )


def corrected(tests: list[Comparison], parts: int = 1) -> list[Comparison]:
    """By Holm, within one of so many `parts` of the level."""
    if not tests:
        return []
    needed = fewest_pairs(parts * len(tests))
    adjusted = statistics.holm([test.p for test in tests])
    return [
        replace(test, p_holm=min(1.0, parts * p), needed=needed)
        for test, p in zip(tests, adjusted, strict=True)
    ]
