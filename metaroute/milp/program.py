"""A mixed-integer program, built row by row."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from math import inf, log2
from typing import NamedTuple

Terms = Iterable[tuple[int, float]]  # each a variable and its factor

_MODERATE, _LARGEST_USUAL = 32, 1e4


class Row(NamedTuple):
    low: float
    factors: dict[int, float]
    high: float


class Program:
    """It minimises. A variable is its number."""

    def __init__(self, watch: Callable[[], None]) -> None:
        self._watch = watch
        self.names, self.costs = list[str](), list[float]()
        self.lows, self.highs, self.is_whole = list[float](), list[float](), list[bool]()
        self.rows, self._units = list[Row](), list[float]()

    def variable(
        self, name: str, low: float = 0, high: float = inf, cost: float = 0, unit: float = 1
    ) -> int:
        self.names.append(name)
        self.lows.append(low)
        self.highs.append(high)
        self.costs.append(cost)
        self.is_whole.append(False)
        self._units.append(unit)
        return len(self.names) - 1

    def binary(self, name: str, cost: float = 0) -> int:
        variable = self.variable(name, 0, 1, cost)
        self.is_whole[variable] = True
        return variable

    def row(self, terms: Terms, low: float = -inf, high: float = inf) -> None:
        self._watch()
        factors: dict[int, float] = defaultdict(float)
        for variable, factor in terms:
            factors[variable] += factor
        self.rows.append(Row(low, {x: factor for x, factor in factors.items() if factor}, high))

    def at_most_if(self, switches: Iterable[int], terms: Terms, most: float) -> None:
        """The sum is at most this if one of the switches is on; no two of them can be."""
        terms = list(terms)
        largest = sum(x * (self.highs[at] if x > 0 else self.lows[at]) for at, x in terms)
        if (slack := largest - most) > 0:
            self.row([*terms, *((each, slack) for each in switches)], high=largest)

    def in_units(self, cost_unit: float) -> "Program":
        """The same program, with each variable and the costs counted in their units."""
        scaled = Program(self._watch)
        for at, unit in enumerate(self._units):
            low, high = self.lows[at] / unit, self.highs[at] / unit
            scaled.variable(self.names[at], low, high, self.costs[at] * unit / cost_unit)
        scaled.is_whole = self.is_whole
        for low, factors, high in self.rows:
            factors = {at: factor * self._units[at] for at, factor in factors.items()}
            unit = max((abs(x) for at, x in factors.items() if not self.is_whole[at]), default=1)
            scaled.row(((at, x / unit) for at, x in factors.items()), low / unit, high / unit)
        return scaled


def unit_for(usual: float) -> float:
    """A solver's tolerances are absolute, so it needs a unit that makes usual amounts moderate."""
    return 1.0 if 1 <= usual <= _LARGEST_USUAL else 2.0 ** round(log2(usual / _MODERATE))
