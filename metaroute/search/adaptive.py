"""Choosing among operators, by fixed weights or by how well each has done; and their record."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from random import Random
from typing import Any, Literal, NamedTuple

from metaroute.extension.choice import Choice
from metaroute.extension.fields import Amount
from metaroute.model.errors import InputError

Choosing = Literal["fixed", "adaptive"]
Rewards = tuple[Amount, Amount, Amount]

# Ropke and Pisinger's (2006): for a new best plan, a better one, and a worse one that is accepted.
REWARDS, SEGMENT, REACTION = (33.0, 9.0, 13.0), 100, 0.1
BEST, BETTER, WORSE_ACCEPTED = range(3)
BASIC_MOVES = ("relocate", "swap", "two_opt", "tail_swap", "trips")
_MOST_SNAPSHOTS = 100
_LEAST_SHARE = 0.03  # of the largest weight, so that no operator is given up for good


class Wheel:
    """After each segment of draws, a weight moves by `reaction` towards its mean reward.

    `history` has the weights at evenly spaced draws.
    """

    def __init__(self, weights: Sequence[float], segment: int, reaction: float) -> None:
        self._segment, self._reaction = segment, reaction
        self._allowed = [weight > 0 for weight in weights]
        self._begin_segment(list(weights))
        self.history, self._spacing, self._segments = [list(weights)], 1, 0

    def _begin_segment(self, weights: list[float]) -> None:
        self.weights, self._edges = weights, list(accumulate(weights))
        self.rewards = [0.0] * len(weights)
        self._draws = [0] * len(weights)
        self._left = self._segment

    def draw(self, rng: Random) -> int:
        if not self._left and self._reaction:
            self._adapt()
        index = bisect(self._edges, rng.random() * self._edges[-1], 0, len(self._edges) - 1)
        self._draws[index] += 1
        self._left -= 1
        return index

    def _adapt(self) -> None:
        weights = [
            weight + self._reaction * (reward / draws - weight) if draws else weight
            for weight, reward, draws in zip(self.weights, self.rewards, self._draws, strict=True)
        ]
        least = max(_LEAST_SHARE * max(weights), 1e-9)
        self._begin_segment(
            [max(each, least) * used for each, used in zip(weights, self._allowed, strict=True)]
        )
        self._segments += 1
        if self._segments % self._spacing == 0:
            self.history.append(self.weights)
        if len(self.history) > _MOST_SNAPSHOTS:
            self.history, self._spacing = self.history[::2], 2 * self._spacing


@dataclass
class Usage:
    """`accepted` of its results were kept, and `improved` were better than what it was given."""

    calls: int = 0
    accepted: int = 0
    improved: int = 0
    seconds: float = 0.0


class OperatorLog:
    def __init__(self) -> None:
        self._usages: dict[Choice, Usage] = {}
        self.wheels: list[tuple[Sequence[Choice], Wheel]] = []
        self.awaits_offspring = False  # some operator is credited by how its children do

    def usage(self, choice: Choice) -> Usage:
        return self._usages.setdefault(choice, Usage())

    def _names(self) -> dict[Choice, str]:
        """Where operators share a name, with their kind, and then a number."""
        kinds = Counter(name for name, _ in {(x.name, x.component.kind) for x in self._usages})
        seen, names = Counter[str](), {}
        for choice in self._usages:
            name = (
                f"{choice.component.kind} {choice.name}" if kinds[choice.name] > 1 else choice.name
            )
            seen[name] += 1
            names[choice] = f"{name} {seen[name]}" if seen[name] > 1 else name
        return names

    def summary(self) -> dict[str, dict[str, Any]]:
        return {
            name: {"kind": choice.component.kind, **vars(self._usages[choice])}
            for choice, name in self._names().items()
        }

    def weights(self) -> dict[str, list[float]]:
        """Each adaptive operator's chance of being drawn, at evenly spaced draws."""
        names = self._names()
        return {
            names[choice]: [round(row[at] / sum(row), 4) for row in wheel.history]
            for choices, wheel in self.wheels
            if len(choices) > 1 and len(wheel.history) > 1
            for at, choice in enumerate(choices)
        }

    def evaluated(self, child: Any, cost: float, is_best: bool) -> None:
        """Credit the operators that made it, the first time that it has a fitness."""
        makers = getattr(child, "makers", ())
        if not makers or makers[-1] is _JUDGED:
            return
        parent = child.parent
        if is_best or (parent is not None and cost < -parent.fitness.wvalues[0]):
            for operator in makers:
                operator.improved(is_best)
        child.makers = (*makers, _JUDGED)

    def survived(self, population: Iterable[Any]) -> None:
        if not self.awaits_offspring:
            return
        for child in population:
            if makers := getattr(child, "makers", ()):
                parent, child.makers = child.parent, ()
                is_worse = parent is not None and child.fitness.wvalues < parent.fitness.wvalues
                for operator in (each for each in makers if each is not _JUDGED):
                    operator.accepted(is_worse)


def tells_something(summary: dict[str, Any]) -> bool:
    """Whether it holds more than the operators that `memetic` takes by default."""
    return not summary.keys() <= {"strings", "greedy", *BASIC_MOVES}


_JUDGED = None  # ends the makers of a child that has been evaluated


class Operator(NamedTuple):
    """One on a wheel."""

    choice: Choice
    function: Any
    usage: Usage
    wheel: Wheel
    place: int
    rewards: Sequence[float]

    def improved(self, is_best: bool) -> None:
        self.usage.improved += 1
        self.wheel.rewards[self.place] += self.rewards[BEST if is_best else BETTER]

    def accepted(self, is_worse: bool) -> None:
        self.usage.accepted += 1
        if is_worse:
            self.wheel.rewards[self.place] += self.rewards[WORSE_ACCEPTED]


class Adaptation(NamedTuple):
    """The options that every component with a choice of operators has."""

    choice: str
    segment: int
    reaction: float
    rewards: Sequence[float]


class Operators:
    """`functions` are the built `choices`. `what` names them in an error."""

    def __init__(
        self,
        what: str,
        choices: Sequence[Choice],
        functions: Sequence[Any],
        weights: Sequence[float] | None,
        adaptation: Adaptation,
        log: OperatorLog,
    ) -> None:
        weights = [1.0] * len(choices) if weights is None else weights
        if len(weights) != len(choices) or not sum(weights):
            wanted = len(choices) or "operators and their"
            raise InputError(f"{what}: give {wanted} weights, not all 0")
        reaction = adaptation.reaction if adaptation.choice == "adaptive" else 0.0
        self.wheel = Wheel(weights, adaptation.segment, reaction)
        log.wheels.append((choices, self.wheel))
        self._operators = [
            Operator(choice, function, log.usage(choice), self.wheel, at, adaptation.rewards)
            for at, (choice, function) in enumerate(zip(choices, functions, strict=True))
        ]

    def draw(self, rng: Random) -> Operator:
        operator = self._operators[self.wheel.draw(rng)]
        operator.usage.calls += 1
        return operator
