"""What annealing, tabu search and VNS share: one plan, changed move by move."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from math import inf
from random import Random
from statistics import median
from time import perf_counter

from metaroute.engine.scorer import Score
from metaroute.extension.choice import Choice
from metaroute.kernels.classics.annealing import wander
from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.editing.steps import undo
from metaroute.kernels.improving.anneal import change_ways
from metaroute.model.plan import Plan
from metaroute.search.adaptive import BASIC_MOVES
from metaroute.search.improving.cooling import Batch, Sizes, batches
from metaroute.search.improving.judge import VEHICLE_PRICE, Easing, Judge
from metaroute.search.improving.leeway import begin_prices
from metaroute.search.improving.mover import Mover
from metaroute.search.incumbent import is_better
from metaroute.search.run import Run

USUAL_MOVES = (
    *BASIC_MOVES,
    "or_opt",
    "cross",
    "new_route",
    "change_vehicle",
    "serve_or_drop",
    "move_shipment",
)

_STEPS_OF_A_CHILD = 100
_BATCH_SECONDS, _BATCH_EVALUATIONS = 0.004, 300
_TRACE_STEP = 0.01  # of the budget, between looks at the best plan
_KERNELS_SHARE = 0.3  # under a whole-plan plugin, they first search by the built-in model
_MOVES_PER_WAY, _WAY_TEMPERATURE = 50, 0.2  # the second in mean legs, at first
_EASING = Easing(0.997, lowest=0.1)


class JudgeOfMoves(Judge):
    """It also draws the random moves that it rates."""

    def __init__(self, run: Run, mover: Mover, plan: Plan, rng: Random) -> None:
        super().__init__(run, plan, run.offer(plan), _EASING)
        self._mover, self._rng = mover, rng
        mover.load(plan, rng)
        changes = (abs(self.neighbour(1)[1].objective - self.score.objective) for _ in range(15))
        unit = median(changes) / 3 or 1.0  # as a leg is to the usual move
        self.in_units = lambda change: change / unit

    def go_to(self, plan: Plan, score: Score) -> None:
        super().go_to(plan, score)
        self._mover.load(plan, self._rng)

    def neighbour(self, moves: int) -> tuple[Plan, Score]:
        """So many random moves away."""
        mover = self._mover
        wander(mover.hood, moves)
        plan = mover.editor.plan()
        undo(mover.editor.work)
        mover.editor.work.priced = 0
        mover.count(0.0)
        score = self.rate(plan)
        self.adapt_price()
        return plan, score


class Trajectory(ABC):
    """An improvement that takes `steps`; by default, all the budget if its plan is the only one."""

    def __init__(self, run: Run, moves: list[Choice], neighbours: int, steps: int | None) -> None:
        self.run, self._steps, self.mover = run, steps, Mover(run, moves, neighbours)
        is_lone = run.population_size == 1 and run.expected_evaluations < inf
        run.has_one_turn |= is_lone and not steps
        begin_prices(self.mover.editor)
        self.mover.editor.work.route_price = (
            VEHICLE_PRICE * run.problem.stake if run.problem.rules.vehicles_first else 0.0
        )
        self.leg = 1.0  # the unit of temperatures: a mean leg between customers
        if run.problem.groups:
            precompile(change_ways, self.mover.editor.annealer, 0, 0.0)
        if not run.scorer.kernels_decide:
            precompile(wander, self.mover.hood, 0)
            precompile(undo, self.mover.editor.work)

    def begin(self) -> None:  # noqa: B027 (only some have a memory to clear)
        """A new plan has been loaded."""

    @abstractmethod
    def advance(self, steps: int, position: float) -> None:
        """Take steps in the kernels. `position` goes from 0 to 1 over a plan's turn."""

    @abstractmethod
    def judged_step(self, judge: JudgeOfMoves, position: float, rng: Random) -> None:
        """The same step in Python."""

    def __call__(self, plan: Plan, rng: Random) -> Plan:
        run, mover, score = self.run, self.mover, self.run.offer(plan)
        if not len(mover.hood.moves):
            return plan
        mover.load(plan, rng)
        self.begin()
        is_judged, traced = not run.scorer.kernels_decide, run.budget.spent
        for steps, position in self._batches(_KERNELS_SHARE if is_judged else 1.0):
            started, self.leg = perf_counter(), mover.editor.mean_leg()
            self.advance(steps, position)
            mover.editor.work.priced += steps  # also those for which no move applied
            if run.problem.groups:  # no move does that
                tries = 1 + mover.editor.work.priced // _MOVES_PER_WAY
                change_ways(
                    mover.editor.annealer, tries, _WAY_TEMPERATURE * self.leg * (1 - position)
                )
            mover.count(perf_counter() - started)
            if run.budget.spent - traced >= _TRACE_STEP:
                traced = run.budget.spent
                run.offer(mover.editor.best())
        best = mover.editor.best()
        plan = best if is_better(run.offer(best), score) else plan
        if not is_judged:
            return plan
        judge = JudgeOfMoves(run, mover, plan, rng)
        for _, position in self._batches(1.0, largest=1):
            self.judged_step(judge, position, rng)
        return judge.best

    def _batches(self, part: float, largest: float = inf) -> Iterator[Batch]:
        """For this part of the plan's turn."""
        run = self.run
        is_lone = run.population_size == 1 and run.expected_evaluations < inf
        length = part * (self._steps or (inf if is_lone else _STEPS_OF_A_CHILD))
        sizes = Sizes(
            first=1,
            largest=min(largest, length / 20),
            seconds=min(_BATCH_SECONDS, (run.budget.limits.seconds or inf) / 50),
            evaluations=min(_BATCH_EVALUATIONS, run.expected_evaluations / 50),
        )
        return batches(run, sizes, length, part * (1 - run.budget.spent))
