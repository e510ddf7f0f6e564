"""What each group of owners costs, how the rules share the whole, and who would leave."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from math import inf
from typing import Any

from metaroute.report.tables import Table, number
from metaroute.studies.pooling import shapley
from metaroute.studies.pooling.shapley import Coalition, Order
from metaroute.studies.pooling.sharing import NOISE, RULES, Programs

SHAPLEY = "shapley"
ALL_RULES = (SHAPLEY, *RULES)
_MOST_LEAVERS_NAMED, _MOST_GROUPS_LISTED = 3, 63


class Game:
    """`found` has what the searches found for each group, or infinity.

    A group that would do better in parts costs what those do. `orders` of joining are given if not
    all groups were solved.
    """

    def __init__(
        self,
        owners: Sequence[str],
        found: Mapping[Coalition, float],
        rules: Sequence[str],
        orders: Sequence[Order] = (),
    ) -> None:
        self.owners, self._rules, self.orders = owners, rules, orders
        self.costs, self.parts = dict[Coalition, float](), dict[Coalition, list[Coalition]]()
        for group in sorted(found, key=lambda each: (len(each), self._positions(each))):
            splits = [[group], *(self._split(group, x) for x in self.costs if x < group)]
            self.parts[group] = min(splits, key=lambda parts: sum(map(found.__getitem__, parts)))
            self.costs[group] = sum(map(found.__getitem__, self.parts[group]))
        self.is_known = inf not in self.costs.values()

    def _positions(self, group: Coalition) -> list[int]:
        return sorted(map(self.owners.index, group))

    def members(self, group: Coalition) -> list[str]:
        return [each for each in self.owners if each in group]

    def _split(self, group: Coalition, part: Coalition) -> list[Coalition]:
        singles = [frozenset([each]) for each in self.members(group - part)]
        return self.parts[part] + self.parts.get(group - part, singles)

    def alone(self, owner: str) -> float:
        return self.costs[frozenset([owner])]

    @cached_property
    def _programs(self) -> Programs:
        return Programs(self.owners, self.costs)

    @cached_property
    def allocations(self) -> dict[str, dict[str, float]]:
        """Each rule's shares; none if some group has no feasible plan."""
        return {
            rule: shapley.shares(self.owners, self.costs, self.orders)
            if rule == SHAPLEY
            else RULES[rule](self._programs)
            for rule in (self._rules if self.is_known else ())
        }

    @cached_property
    def core_is_empty(self) -> bool | None:
        """None if that is not known: a sample of the groups can only prove it empty."""
        is_empty = self.is_known and self._programs.is_core_empty
        return is_empty if is_empty or (self.is_known and not self.orders) else None

    @cached_property
    def leavers(self) -> dict[str, list[dict[str, Any]]]:
        return {rule: leavers(each, self.costs) for rule, each in self.allocations.items()}

    def to_dict(self) -> dict[str, Any]:
        return {
            "allocations": self.allocations,
            "savings_by_rule": {
                rule: {owner: self.alone(owner) - share for owner, share in shares.items()}
                for rule, shares in self.allocations.items()
            },
            "leavers_by_rule": self.leavers,
            "core_is_empty": self.core_is_empty,
            "coalitions": [
                {
                    "owners": self.members(group),
                    "cost": cost if cost < inf else None,
                    "parts": list(map(self.members, self.parts[group])),
                }
                for group, cost in self.costs.items()
            ],
        }

    def findings(self, pooling: str) -> list[str]:
        """`pooling` says how groups work together, as in 'pooling at one hub'."""
        if not self.is_known:
            return [f"With {pooling}, the cost cannot be shared: some owner has no feasible plan."]
        core = {
            True: "the core is empty: however the cost is shared, some group would leave",
            False: "the core is not empty: the cost can be shared so that no group would leave",
            None: "only a sample of the groups was solved, so the core may be empty or not",
        }
        lines = [f"With {pooling}, {core[self.core_is_empty]}."]
        among = " solved" if self.orders else ""
        if content := [rule for rule, groups in self.leavers.items() if not groups]:
            lines.append(
                f"With {pooling}, no group of owners{among} would do better by leaving under"
                f" {', '.join(content)}."
            )
        for rule, groups in self.leavers.items():
            named = [
                f"{' + '.join(each['owners'])} would pay {each['gain']:,.2f} less by leaving"
                for each in groups[:_MOST_LEAVERS_NAMED]
            ]
            if len(groups) > len(named):
                named.append(f"{len(groups) - len(named)} more would gain")
            if groups:
                lines.append(f"With {pooling}, under {rule}: {'; '.join(named)}.")
        return lines

    def tables(self, pooling: str) -> list[Table]:
        return [self._shares_table(pooling), self._groups_table(pooling)] if self.is_known else []

    def _shares_table(self, pooling: str) -> Table:
        header, rows = [*self.allocations], [[x, number(self.alone(x))] for x in self.owners]
        for row, owner in zip(rows, self.owners, strict=True):
            shares = (each[owner] for each in self.allocations.values())
            row += [f"{number(x)} (saves {number(self.alone(owner) - x)})" for x in shares]
            if self.orders:
                row.append(number(shapley.standard_error(owner, self.orders, self.costs)))
        if self.orders:
            header.append("sampling error")
        note = "Each owner's share under each rule, and what that saves on its cost alone."
        return Table(f"Sharing the cost, with {pooling}", ["owner", "alone", *header], rows, note)

    def _groups_table(self, pooling: str) -> Table:
        rows = []
        for group, cost in list(self.costs.items())[-_MOST_GROUPS_LISTED:]:
            gains = (sum(x[each] for each in group) - cost for x in self.allocations.values())
            parts = " | ".join(" + ".join(self.members(each)) for each in self.parts[group])
            rows.append([parts, number(cost), *map(number, gains)])
        note = (
            "Under each rule: what the group would gain by leaving, if that is above 0. A bar"
            " divides a group whose parts cost less apart."
        )
        if len(rows) < len(self.costs):
            note += f" Shown: the {len(rows)} largest."
        return Table(f"Groups, with {pooling}", ["group", "cost", *self.allocations], rows, note)


def leavers(shares: dict[str, float], costs: Mapping[Coalition, float]) -> list[dict[str, Any]]:
    """The groups that would pay less on their own, the keenest first."""
    gains = {each: sum(shares[owner] for owner in each) - cost for each, cost in costs.items()}
    noise = NOISE * max(map(abs, costs.values()))
    better_off = sorted((x for x in gains if gains[x] > noise), key=lambda each: -gains[each])
    return [
        {"owners": [x for x in shares if x in each], "gain": gains[each]} for each in better_off
    ]
