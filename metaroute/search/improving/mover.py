"""A plan in the kernels, with the moves that a component may make on it."""

from random import Random
from typing import Any

import numpy as np

from metaroute.engine.editing.editor import Editor
from metaroute.engine.editing.neighbours import widened
from metaroute.engine.plugins.move_plugins import MovePlugin
from metaroute.extension.choice import Choice
from metaroute.kernels.compiler.jit import load
from metaroute.kernels.costing.route import RELOAD
from metaroute.kernels.improving import neighbourhood
from metaroute.kernels.improving.moves import MOVE_TRIP, TOGGLE_RELOAD
from metaroute.kernels.improving.neighbourhood import MOVE, WITHIN, Neighbourhood
from metaroute.kernels.improving.own_moves import NUMBERS, Desk, propose_own
from metaroute.model.errors import InputError
from metaroute.model.plan import Plan
from metaroute.search.run import Run

MOVES_PER_EVALUATION = 100  # about the positions that one ruin-and-recreate step prices


class Mover:
    def __init__(self, run: Run, moves: list[Choice], reach: int) -> None:
        if not moves:
            raise InputError("moves: name at least one")
        self._run, self._moves, self._reach = run, moves, widened(reach, run.problem)
        self.editor = Editor(run.scorer, anneals=False)
        self._link()

    def __getstate__(self) -> dict[str, Any]:
        """Addresses mean nothing elsewhere, so a copy is linked anew when it is first used."""
        return {name: vars(self)[name] for name in ("_run", "_moves", "_reach", "editor")}

    def _link(self) -> None:
        run, data, rows = self._run, self._run.scorer.data, list[tuple[int, ...]]()
        desk = Desk(
            rows=np.zeros((NUMBERS + 1, 2 * data.customers + 4)), stamps=np.zeros(data.places)
        )
        desk.address, self._plugins, self._owners = desk.rows.ctypes.data, [], []
        is_useful = {MOVE_TRIP: data.has_reloads, TOGGLE_RELOAD: data.has_reloads}
        is_useful[neighbourhood.CHANGE_VEHICLE] = len(data.vehicles) > 1
        is_useful[neighbourhood.SERVE_OR_DROP] = data.has_optional
        is_useful[neighbourhood.MOVE_SHIPMENT] = data.has_shipments
        reloads = (
            range(RELOAD, data.depots if data.chooses_reloads else 0) if data.has_reloads else ()
        )
        for choice in self._moves:
            if choice.component.built_in:
                codes = [(each, 0) for each in choice.build().codes if is_useful.get(each, True)]
            else:
                self._plugins.append(plugin := MovePlugin(choice, desk, reloads))
                run.scorer.note_objection(choice, plugin.objection)
                load(propose_own)
                codes = [(WITHIN + plugin.routes - 1, plugin.address or 0)]
            rows += [(*each, 0, 0, 0) for each in codes]
            self._owners += [choice] * len(codes)
        if any(code in neighbourhood.FURTHER for code, *_ in rows):
            load(neighbourhood.propose_further)
        self.calls_python = run.scorer.calls_python or any(x.objection for x in self._plugins)
        self.hood = Neighbourhood(
            work=self.editor.work, moves=np.array(rows, MOVE), reach=self._reach, desk=desk
        )

    def load(self, plan: Plan, rng: Random) -> None:
        if not hasattr(self, "hood"):
            self._link()
        self._run.scorer.watch(self._plugins)
        self.editor.load(plan.routes, rng)

    def count(self, seconds: float) -> None:
        """Call after each kernel: it charges the budget, and credits the moves."""
        run, work, moves = self._run, self.editor.work, self.hood.moves
        run.scorer.raise_plugin_failure()
        evaluations, work.priced = divmod(work.priced, MOVES_PER_EVALUATION)
        affordable = max(0, run.budget.evaluations_left - 1)  # the loop has yet to cost the plan
        run.budget.count_improvement(int(min(max(1, evaluations), affordable)))
        rows = moves.tolist()
        total = sum(row[2] for row in rows) or 1
        for choice, (_, _, tried, made, improving) in zip(self._owners, rows, strict=True):
            usage = run.operators.usage(choice)
            usage.calls, usage.accepted = usage.calls + tried, usage.accepted + made
            usage.improved += improving
            usage.seconds += seconds * tried / total
        moves["tried"] = moves["made"] = moves["improving"] = 0
