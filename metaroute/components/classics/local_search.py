"""Descent to a local optimum."""

from random import Random
from time import perf_counter
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from metaroute.extension.component import component
from metaroute.extension.fields import Uses
from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.costing.tally import TIE_BREAK
from metaroute.kernels.improving.neighbourhood import descend
from metaroute.model.plan import Plan
from metaroute.search.adaptive import BASIC_MOVES
from metaroute.search.improving.mover import Mover
from metaroute.search.incumbent import is_better
from metaroute.search.run import Run

_CUSTOMERS_PER_CALL = 50
_CLOSING_SHARE = 0.01


@component("improvement")
class LocalSearch:
    """Makes improving moves between near neighbours until none is left."""

    def __init__(
        self,
        run: Run,
        *,
        moves: Annotated[Any, Uses("move", many=True)] = BASIC_MOVES,
        neighbours: Annotated[int, Field(ge=1, le=100)] = 20,
    ) -> None:
        self._run, self._mover = run, Mover(run, moves, neighbours)
        run.closing_share += _CLOSING_SHARE
        precompile(descend, self._mover.hood, np.zeros(0, np.int64))

    def __call__(self, plan: Plan, rng: Random) -> Plan:
        run, mover, editor = self._run, self._mover, self._mover.editor
        score = run.scorer.score(plan)
        editor.rate_dissatisfaction(max(TIE_BREAK, run.scorer.floor_rate / run.problem.scales.cost))
        mover.load(plan, rng)
        editor.attune()
        order = np.random.default_rng(rng.getrandbits(64)).permutation(run.problem.customers)
        improving, at_once = True, 1 if mover.calls_python else _CUSTOMERS_PER_CALL
        while improving:
            improving = False
            for first in range(0, len(order), at_once):
                if run.finished or run.budget.evaluations_left <= 1:
                    break
                started = perf_counter()
                improving |= descend(mover.hood, order[first : first + at_once]) > 0
                mover.count(perf_counter() - started)
        # The moves know only the built-in model; a plugin has the last word.
        improved = editor.plan()
        return improved if is_better(run.scorer.score(improved), score) else plan
