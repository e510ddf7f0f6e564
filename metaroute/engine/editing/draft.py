"""The working plan as `ruin` and `recreate` operators see it. Every request is checked here."""

from collections.abc import Callable, Iterable
from functools import partial
from operator import index
from typing import Any, NamedTuple

import numpy as np

from metaroute.engine.editing.editor import Editor
from metaroute.engine.scorer import Scorer
from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.editing.chooser import EVERYWHERE
from metaroute.kernels.improving import draft as kernels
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


class _Requests:
    """The kernels, compiled and bound to one editor."""

    def __init__(self, editor: Editor) -> None:
        def bound(kernel: Any, owner: Any, *examples: Any) -> Callable[..., Any]:
            return partial(precompile(kernel, owner, *examples), owner)

        self._editor, work, state = editor, editor.work, editor.annealer
        self.jobs, self.savings = np.zeros_like(work.unrouted), np.zeros(len(work.unrouted))
        self.found = work.shortlist.found[list(Position._fields)]
        self.find_positions = bound(kernels.find_positions, work, 0, 0, 0)
        self.insert_if_possible = bound(kernels.insert_if_possible, work, 0, 0)
        self.find_savings = bound(kernels.find_savings, work, self.jobs, 0, self.savings)
        self.remove_chosen = bound(kernels.remove_chosen, state, self.jobs, 0)
        self.remove_at_random = bound(kernels.remove_at_random, state)
        self.insert_the_rest = bound(kernels.insert_the_rest, state, 0)
        self.judge_step = bound(kernels.judge_step, state)
        self.end_step = bound(kernels.end_step, state, True, 0.0)
        self.start_step = bound(kernels.start_step, state, True)

    def __reduce__(self) -> Any:
        return _Requests, (self._editor,)


class Draft:
    """Customers are indices into `problem.places`."""

    def __init__(self, editor: Editor, scorer: Scorer) -> None:
        self._editor, self._scorer = editor, scorer
        self._everyone = tuple(scorer.problem.customers)
        self._out: set[int] = set()
        # Then the kernels take out more customers than an operator names, or offer others.
        problem = scorer.problem
        self._follows_kernels = bool(problem.optional or problem.shipments or problem.groups)
        self._nearest: dict[int, tuple[int, ...]] = {}
        count = len(self._everyone)
        self._requests, self._room = _Requests(editor), len(editor.work.shortlist.found)
        self._reach = EVERYWHERE if count <= _MOST_SEARCHED_WHOLE else count

    @property
    def problem(self) -> Problem:
        return self._scorer.problem

    @property
    def customers(self) -> tuple[int, ...]:
        """Those in the plan."""
        if self._follows_kernels:
            is_routed = self._editor.work.nodes["slot"][: self.problem.customers.stop] >= 0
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
        if self._follows_kernels and (unserved := set(asked).difference(self.customers)):
            raise ValueError(f"{self._named(min(unserved))} is not in the plan")
        requests = self._requests
        requests.jobs[: len(asked)] = asked
        requests.find_savings(requests.jobs, len(asked), requests.savings)
        return requests.savings[: len(asked)].tolist()

    def positions(self, customer: int, count: int | None = None) -> list[Position]:
        """The cheapest for a removed customer, in order: `count` of them, or all. There is one."""
        if customer not in self._out:
            raise self._not_removed(customer)
        if count is None or count > self._room:
            count = self._room
        if count < 1:
            raise ValueError(f"count must be at least 1, not {count}")
        found = self._requests.find_positions(customer, count, self._reach)
        return list(map(_position, self._requests.found[:found].tolist()))

    def insert(self, customer: int, position: Position) -> None:
        if customer not in self._out:
            raise self._not_removed(customer)
        if type(position) is not Position or not -_WIDEST_HANDLE < position[3] < _WIDEST_HANDLE:
            raise TypeError(f"{position!r:.80} is not one of draft.positions")
        if not self._requests.insert_if_possible(customer, position[3]):
            raise ValueError("the plan no longer has that position; ask draft.positions again")
        self._out.remove(customer)

    def complete(self, regret: int = 1) -> None:
        """Insert all who are still out: greedily, or by regret over that many routes."""
        if self._out:
            self._requests.insert_the_rest(min(index(regret), self._room))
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
        self._draft, self._requests, self._temperature = draft, draft._requests, 0.0

    def begin(self, temperature: float) -> float:
        """Returns the plan's cost, as `keep` and `undo` do."""
        self._temperature = temperature
        return self._requests.start_step(True)

    def remove(self, customers: Iterable[Any]) -> list[int]:
        draft = self._draft
        if customers is STRINGS:
            self._requests.remove_at_random()
        else:
            removed = draft._in_plan(customers)
            self._requests.jobs[: len(removed)] = removed
            self._requests.remove_chosen(self._requests.jobs, len(removed))
        if customers is STRINGS or draft._follows_kernels:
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
        lost = draft._out and draft._out - draft.problem.optional
        return [draft._named(each) for each in sorted(lost)]

    def change(self) -> float:
        """What the step adds to the cost; infinite if it goes too far past a limit."""
        return self._requests.judge_step()

    def keep(self) -> float:
        return self._end(True)

    def undo(self) -> float:
        return self._end(False)

    def _end(self, is_kept: bool) -> float:
        self._draft._out.clear()
        self._requests.end_step(is_kept, self._temperature)
        return self._requests.start_step(False)


STRINGS: Iterable[int] = iter(())  # what a ruin returns to have the kernels remove strings
