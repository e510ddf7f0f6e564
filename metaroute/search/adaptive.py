"""Choosing among operators by how well they have done."""

from collections.abc import Sequence
from random import Random

_LEAST_SHARE = 0.03  # of the largest weight, so that no operator is given up for good


class AdaptiveWheel:
    """Each weight follows its operator's mean reward in each segment (Ropke and Pisinger 2006)."""

    def __init__(self, weights: Sequence[float], segment: int = 100, reaction: float = 0.2) -> None:
        self.weights, self._segment, self._reaction = list(weights), segment, reaction
        self._rewards, self._calls = [0.0] * len(weights), [0] * len(weights)

    def draw(self, rng: Random) -> int:
        return rng.choices(range(len(self.weights)), self.weights)[0]

    def reward(self, index: int, amount: float) -> None:
        self._rewards[index] += amount
        self._calls[index] += 1
        if sum(self._calls) < self._segment:
            return
        for at, (rewards, calls) in enumerate(zip(self._rewards, self._calls, strict=True)):
            if calls:
                self.weights[at] += self._reaction * (rewards / calls - self.weights[at])
        least = max(_LEAST_SHARE * max(self.weights), 1e-9)
        self.weights = [max(weight, least) for weight in self.weights]
        self._rewards, self._calls = [0.0] * len(self.weights), [0] * len(self.weights)
