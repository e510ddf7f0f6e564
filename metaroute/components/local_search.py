"""Descent to a local optimum."""

from random import Random
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from metaroute.bridge.editor import Editor
from metaroute.config.component import component
from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.costing.tally import TIE_BREAK
from metaroute.kernels.improving import moves as kernel
from metaroute.model.plan import Plan
from metaroute.search.incumbent import is_better
from metaroute.search.run import Run

Move = Literal["relocate", "swap", "two_opt", "tail_swap", "trips"]

_CODES = {
    "relocate": (kernel.RELOCATE, kernel.RELOCATE_BEFORE),
    "swap": (kernel.SWAP,),
    "two_opt": (kernel.TWO_OPT,),
    "tail_swap": (kernel.TAIL_SWAP,),
    "trips": (kernel.MOVE_TRIP, kernel.TOGGLE_RELOAD),
}
_MOVES_PER_EVALUATION = 100  # about the positions that one ruin-and-recreate step prices
_CUSTOMERS_PER_CALL = 50
_CLOSING_SHARE = 0.01


@component("improvement")
class LocalSearch:
    """Makes improving moves between near neighbours until none is left."""

    def __init__(
        self,
        run: Run,
        *,
        moves: Annotated[tuple[Move, ...], Field(min_length=1)] = (
            "relocate",
            "swap",
            "two_opt",
            "tail_swap",
            "trips",
        ),
        neighbours: Annotated[int, Field(ge=1, le=100)] = 20,
    ) -> None:
        self._run, self._editor, self._reach = run, Editor(run.scorer, anneals=False), neighbours
        run.closing_share += _CLOSING_SHARE
        usable = [move for move in moves if move != "trips" or run.scorer.data.has_reloads]
        self._moves = np.array([code for move in usable for code in _CODES[move]], np.int64)
        precompile(kernel.descend, self._editor.work, self._moves, self._moves, neighbours)

    def __call__(self, plan: Plan, rng: Random) -> Plan:
        run, work = self._run, self._editor.work
        score = run.scorer.score(plan)
        self._editor.rate_dissatisfaction(
            max(TIE_BREAK, run.scorer.floor_rate / work.data.worths.cost)
        )
        self._editor.load(plan.routes, rng)
        self._editor.attune()
        order = np.random.default_rng(rng.getrandbits(64)).permutation(run.problem.customers)
        improving, at_once = True, 1 if run.scorer.calls_python else _CUSTOMERS_PER_CALL
        while improving:
            improving = False
            for first in range(0, len(order), at_once):
                if run.finished or run.budget.evaluations_left <= 1:
                    break
                improving |= (
                    kernel.descend(work, order[first : first + at_once], self._moves, self._reach)
                    > 0
                )
                evaluations, work.priced = divmod(work.priced, _MOVES_PER_EVALUATION)
                run.budget.count_improvement(
                    int(min(max(1, evaluations), run.budget.evaluations_left - 1))
                )
        # The moves know only the built-in model; a plugin has the last word.
        improved = self._editor.plan()
        return improved if is_better(run.scorer.score(improved), score) else plan
