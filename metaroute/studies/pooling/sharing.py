"""Rules that share a cost by linear programs. No owner pays more than it would alone.

The *core* holds the shares under which no group would pay less by leaving.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from itertools import permutations
from typing import Any

import numpy as np

from metaroute.model.errors import InputError
from metaroute.studies.pooling.shapley import Coalition

NOISE = 1e-7  # as a share of the largest cost


class Programs:
    """Their variables are the shares, and then one more. No group may cost more than a split."""

    def __init__(self, owners: Sequence[str], costs: Mapping[Coalition, float]) -> None:
        self._owners, self._unit = owners, max(map(abs, costs.values())) or 1.0
        groups = [each for each in costs if len(each) < len(owners)]
        self._members = np.array([[owner in each for owner in owners] for each in groups], float)
        self._costs = np.array([costs[each] for each in groups]) / self._unit
        self._alone = np.array([costs[frozenset([each])] for each in owners]) / self._unit
        self._total = costs[frozenset(owners)] / self._unit

    def _least(
        self, aim: Any, rows: Any, most: Any, fixed: Sequence[tuple[Any, float]] = ()
    ) -> Any:
        from scipy.optimize import linprog

        members, sums = zip((np.ones(len(self._owners)), self._total), *fixed, strict=True)
        bounds = [*((None, each) for each in self._alone), (-len(self._owners) - 1, None)]
        found = linprog(aim, rows, most, _beside(np.array(members), 0), sums, bounds)
        if not found.success:
            raise InputError(f"the cost cannot be shared by a linear program: {found.message}")
        return found

    def _last(self) -> Any:
        return np.eye(len(self._owners) + 1)[-1]

    def _named(self, shares: Any) -> dict[str, float]:
        return dict(zip(self._owners, (self._unit * shares).tolist(), strict=False))

    @cached_property
    def _shortfall(self) -> float:
        """The least that some group must be charged above its own cost."""
        return max(0.0, self._least(self._last(), _beside(self._members, -1), self._costs).fun)

    @property
    def is_core_empty(self) -> bool:
        return bool(self._shortfall > NOISE)

    def nucleolus(self) -> dict[str, float]:
        """The least saving of any group is greatest, then the next least (Schmeidler 1969)."""
        free, fixed = np.arange(len(self._costs)), list[tuple[Any, float]]()
        while True:
            members, costs = self._members[free], self._costs[free]
            found = self._least(self._last(), _beside(members, -1), costs, fixed)
            shares, is_tight = found.x[:-1], found.ineqlin.marginals < -NOISE
            fixed += [(each, each @ shares) for each in members[is_tight]]
            known = np.array([np.ones(len(shares)), *(each for each, _ in fixed)])
            free = free[
                np.abs(members - members @ np.linalg.pinv(known) @ known).max(axis=1) > 1e-6
            ]
            if not len(free):
                return self._named(shares)

    def equal_profit(self) -> dict[str, float]:
        """In the core, savings in percent differ as little as possible (Frisk et al. 2010)."""
        ratios = np.diag(1 / np.maximum(np.abs(self._alone), NOISE))
        differences = np.array([one - other for one, other in permutations(ratios, 2)])
        rows = np.vstack([_beside(self._members, 0), _beside(differences, -1)])
        most = [*(self._costs + self._shortfall), *np.zeros(len(differences))]
        return self._named(self._least(self._last(), rows, most).x)

    def mcrs(self) -> dict[str, float]:
        """Minimum costs, remaining savings (Heaney and Dickinson 1982).

        Each pays the least that it can in the core, and the rest in proportion to its range there.
        """
        rows, most = _beside(self._members, 0), self._costs + self._shortfall
        low, high = (
            np.array(
                [sign * self._least(sign * x, rows, most).fun for x in np.eye(len(rows.T))[:-1]]
            )
            for sign in (1, -1)
        )
        ranges = high - low + NOISE**2
        return self._named(low + (self._total - low.sum()) * ranges / ranges.sum())


def _beside(rows: Any, factor: float) -> Any:
    return np.column_stack([rows, np.full(len(rows), factor)])


RULES: dict[str, Callable[[Programs], dict[str, float]]] = {
    "nucleolus": Programs.nucleolus,
    "equal-profit": Programs.equal_profit,
    "mcrs": Programs.mcrs,
}
