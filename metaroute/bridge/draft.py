"""The working plan as `ruin` and `recreate` operators see it. Every request is checked here."""

from collections.abc import Iterable
from functools import partial
from operator import index
from typing import Any, NamedTuple

import numpy as np

from metaroute.bridge.editor import Editor
from metaroute.bridge.scorer import Scorer
from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.improving import draft as requests
from metaroute.kernels.improving.draft import INSERT, POSITIONS, Drafting, serve
from metaroute.kernels.improving.ranking import EVERYWHERE, FORMS, POSITION
from metaroute.model.plan import Route
from metaroute.model.problem import Problem

_MOST_SEARCHED_WHOLE = 300  # customers; in a larger plan, positions are beside the nearest 100
_WIDEST_HANDLE = 2**62


class Position(NamedTuple):
    """Somewhere to insert a customer. It holds until the plan changes there."""

    change: float  # in cost, with broken limits priced in
    route: int  # the same for all positions on one vehicle; below 0 for a vehicle not yet in use
    after: int  # the place that the customer would follow
    handle: int


_position = partial(tuple.__new__, Position)


class Draft:
    """Customers are indices into `problem.places`."""

    def __init__(self, editor: Editor, scorer: Scorer) -> None:
        self._editor, self._scorer = editor, scorer
        self._everyone = tuple(scorer.problem.customers)
        self._out: set[int] = set()
        self._nearest: dict[int, tuple[int, ...]] = {}
        count = len(self._everyone)
        self._state = Drafting(
            annealer=editor.annealer,
            customers=np.zeros(count),
            savings=np.zeros(count),
            found=np.zeros(FORMS * len(editor.work.nodes) + len(scorer.problem.fleet), POSITION),
            reach=EVERYWHERE if count <= _MOST_SEARCHED_WHOLE else count,
        )
        self._link()

    def _link(self) -> None:
        self._serve = partial(precompile(serve, self._state, 0, 0, 0), self._state)
        self._found, self._room = self._state.found, len(self._state.found)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_serve"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._link()

    @property
    def problem(self) -> Problem:
        return self._scorer.problem

    @property
    def customers(self) -> tuple[int, ...]:
        """Those in the plan."""
        if self.problem.optional:
            is_routed = self._editor.work.nodes["route"][: len(self.problem.places)] >= 0
            return tuple(np.flatnonzero(is_routed).tolist())
        if not self._out:
            return self._everyone
        return tuple(each for each in self._everyone if each not in self._out)

    @property
    def routes(self) -> tuple[Route, ...]:
        """The plan as it stands."""
        return self._editor.plan().routes

    def neighbours(self, customer: int) -> tuple[int, ...]:
        """Up to 100 others, nearest first in space and time, whether in the plan or not."""
        if customer not in self._nearest:
            row = self._scorer.neighbours[self._known(customer)]
            self._nearest[customer] = tuple(row.tolist())
        return self._nearest[customer]

    def saving(self, customer: int) -> float:
        """What removing a customer would spare."""
        return self.savings([customer])[0]

    def savings(self, customers: Iterable[int] | None = None) -> list[float]:
        """The same for each of these, or of `customers`, if it alone were removed."""
        asked = self.customers if customers is None else self._in_plan(customers)
        if self.problem.optional and (unserved := set(asked).difference(self.customers)):
            raise ValueError(f"{self._named(min(unserved))} is not in the plan")
        self._state.customers[: len(asked)] = asked
        self._serve(requests.SAVINGS, len(asked), 0)
        return self._state.savings[: len(asked)].tolist()

    def positions(self, customer: int, count: int | None = None) -> list[Position]:
        """The cheapest for a removed customer, in order: `count` of them, or all. There is one."""
        if customer not in self._out:
            raise self._not_removed(customer)
        if count is None or count > self._room:
            count = self._room
        if count < 1:
            raise ValueError(f"count must be at least 1, not {count}")
        found = int(self._serve(POSITIONS, customer, count))
        return list(map(_position, self._found[:found].tolist()))

    def insert(self, customer: int, position: Position) -> None:
        if customer not in self._out:
            raise self._not_removed(customer)
        if type(position) is not Position or not -_WIDEST_HANDLE < position[3] < _WIDEST_HANDLE:
            raise TypeError(f"{position!r:.80} is not one of draft.positions")
        if not self._serve(INSERT, customer, position[3]):
            raise ValueError("the plan no longer has that position; ask draft.positions again")
        self._out.remove(customer)

    def complete(self, regret: int = 1) -> None:
        """Insert all who are still out: greedily, or by regret over that many routes."""
        if self._out:
            self._serve(requests.COMPLETE, min(index(regret), self._room), 0)
            self._out.clear()

    def _known(self, customer: Any) -> int:
        if not hasattr(customer, "__index__") or customer not in self.problem.customers:
            raise ValueError(f"{customer!r:.80} is no customer")
        return index(customer)

    def _named(self, customer: Any) -> str:
        return f"customer {self.problem.places[self._known(customer)].id} (number {customer})"

    def _not_removed(self, customer: Any) -> ValueError:
        return ValueError(f"{self._named(customer)} is in the plan already, and would be repeated")

    def _in_plan(self, customers: Iterable[Any]) -> list[int]:
        """As plain numbers, if they are in the plan and distinct."""
        numbers, everyone = list(map(index, customers)), self.problem.customers
        distinct = set(numbers)
        in_range = not numbers or (min(numbers) in everyone and max(numbers) in everyone)
        if in_range and len(distinct) == len(numbers) and distinct.isdisjoint(self._out):
            return numbers
        for number in numbers:
            if self._known(number) in self._out:
                raise ValueError(f"{self._named(number)} is not in the plan")
        repeated = next(each for each in numbers if numbers.count(each) > 1)
        raise ValueError(f"{self._named(repeated)} is repeated")


class Steps:
    """The search's side of a draft: what operators may not do themselves."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft

    def begin(self, temperature: float) -> float:
        """Returns the plan's cost, as `keep` and `undo` do."""
        self._draft._state.temperature = temperature
        return self._draft._serve(requests.BEGIN, 0, 0)

    def remove(self, customers: Iterable[Any]) -> list[int]:
        draft = self._draft
        if customers is STRINGS:
            draft._serve(requests.REMOVE_STRINGS, 0, 0)
        else:
            removed = draft._in_plan(customers)
            draft._state.customers[: len(removed)] = removed
            draft._serve(requests.REMOVE, len(removed), 0)
        if customers is STRINGS or draft.problem.optional:  # some unserved ones join them
            work = draft._editor.work
            removed = work.unrouted[: work.unrouted_count].tolist()
        draft._out.update(removed)
        return removed

    @property
    def is_empty(self) -> bool:
        return not self._draft._editor.work.route_count

    def left_out(self) -> list[str]:
        """Of those who must be served."""
        draft = self._draft
        return (
            [draft._named(each) for each in sorted(draft._out - draft.problem.optional)]
            if draft._out
            else []
        )

    def change(self) -> float:
        """What the step adds to the cost; infinite if it goes too far past a limit."""
        return self._draft._serve(requests.JUDGE, 0, 0)

    def keep(self) -> float:
        self._draft._out.clear()
        return self._draft._serve(requests.KEEP, 0, 0)

    def undo(self) -> float:
        self._draft._out.clear()
        return self._draft._serve(requests.UNDO, 0, 0)


STRINGS: Iterable[int] = iter(())  # what a ruin returns to have the kernels remove strings
