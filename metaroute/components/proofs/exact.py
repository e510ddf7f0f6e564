"""Proof of optimality for small cases."""

from math import inf

import numpy as np

from metaroute.engine.editing.editor import Editor
from metaroute.engine.packing.data import plan_of
from metaroute.extension.component import component
from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.exact import NODE, Tree, explore, fill_tables
from metaroute.model import rules
from metaroute.model.errors import InputError
from metaroute.model.rules.rule import Handles
from metaroute.search.run import Run

MOST_CUSTOMERS = 20
_DEFAULT_SECONDS = 600
_SETS_PER_CALL, _NODES_PER_CALL = 64, 2000
_CUTOFFS = (0.3, 0.5, 0.7, 0.85)  # shares of the way from the first bound to the best plan
_WARM_START_TEMPERATURES = (0.3, 0.1, 0.03, 0.01) * 8  # in customers' worth of cost


@component("algorithm")
class Exact:
    """Branch and bound for small cases: a proven optimum, or a plan and a lower bound.

    With `warm_start`, a short annealing first finds a plan to beat. A node of the search tree
    counts as an evaluation.
    """

    handles = Handles(
        "exact",
        *(rules.FIXED_COST, rules.RELOADS, rules.LOADING_TIME, rules.RELEASES),
        *(rules.HARD_WINDOWS, rules.EARLINESS, rules.LATENESS, rules.PENALTY_SHAPE),
        *(rules.WAITING_COST, rules.NO_WAITING, rules.FLOOR, rules.OWN_SATISFACTION),
        *(rules.FREE_RETURNS, rules.UNTIMED_RETURNS, rules.REWRITE),
    )

    def __init__(self, run: Run, *, warm_start: bool = True) -> None:
        count = len(run.problem.customers)
        if count > MOST_CUSTOMERS:
            raise InputError(
                f"exact: {count} customers are too many: the limit is {MOST_CUSTOMERS}; use memetic"
            )
        self.handles.require(run.problem)
        run.budget.default_to(seconds=_DEFAULT_SECONDS)
        self._run, self._editor, self._warm_start = run, Editor(run.scorer), warm_start
        self._tree = _new_tree(run)
        precompile(fill_tables, self._tree, 0, 0)
        precompile(explore, self._tree, 0)

    def __call__(self) -> None:
        run, tree = self._run, self._tree
        run.details |= {"optimal": False, "lower_bound": 0.0}
        self._find_incumbent()
        sets = len(tree.loads)
        for first in range(0, sets, _SETS_PER_CALL):
            if run.finished:
                return
            fill_tables(tree, first, min(sets, first + _SETS_PER_CALL))
        vehicle = run.problem.fleet[0]
        root = run.details["lower_bound"] = vehicle.fixed_cost + vehicle.cost_factor * float(
            tree.any_trips[-1]
        )

        # Each pass that finds no plan below its cutoff raises the lower bound to it.
        for share in (*(_CUTOFFS if tree.best_cost < inf else ()), None):
            cutoff = inf if share is None else root + share * (tree.best_cost - root)
            if not self._exhaust(cutoff):
                return
            if tree.best_cost <= cutoff:
                break
            run.details["lower_bound"] = cutoff
        feasible = tree.best_cost < inf
        run.details |= {
            "optimal": feasible,
            "lower_bound": run.best_score.objective if feasible else None,
        }
        run.stop("proof" if feasible else "proof that no plan is feasible")

    def _find_incumbent(self) -> None:
        """Also the least violating plan to show, should none be feasible."""
        run, editor = self._run, self._editor
        editor.load((), run.rng)
        run.evaluate(editor.best())
        if self._warm_start:
            for temperature in _WARM_START_TEMPERATURES:
                if not run.finished:
                    editor.anneal(200, temperature * run.problem.scales.cost)
        score = run.offer(editor.best())
        if not score.violation:
            self._tree.best_cost = score.objective
            self._tree.best_dissatisfaction = (1 - score.satisfaction) * len(run.problem.customers)

    def _exhaust(self, cutoff: float) -> bool:
        run, tree = self._run, self._tree
        everyone = len(tree.loads) - 1
        tree.stack[0] = np.zeros(1, NODE)[0]
        tree.stack["later"][0] = tree.stack["cursor"][0] = everyone
        tree.depth, tree.cutoff = 0, cutoff
        while tree.depth >= 0 and not run.finished:
            run.budget.evaluations += explore(
                tree, int(min(_NODES_PER_CALL, run.budget.evaluations_left))
            )
            run.scorer.raise_plugin_failure()
            if tree.best_length:
                run.offer(plan_of(tree.best[: tree.best_length], run.scorer.data))
                tree.best_length = 0
        return tree.depth < 0


def _new_tree(run: Run) -> Tree:
    data, problem = run.scorer.data, run.problem
    loads = np.zeros(1)
    for customer in problem.customers:
        loads = np.concatenate([loads, loads + problem.places[customer].demand])
    arcs_in = data.arcs.times * data.arcs.pace + np.diag(np.full(len(problem.places), inf))
    return Tree(
        data=data,
        finish_trip=np.zeros((len(loads), data.customers)),
        one_trip=np.zeros(len(loads)),
        any_trips=np.zeros(len(loads)),
        loads=loads,
        quickest_arrival=arcs_in.min(axis=0)[data.depots :],
        stack=np.zeros(2 * data.customers + 2, NODE),
        tolerance=1e-9 * problem.scales.cost,
        best=np.zeros(2 * data.customers + 2),
        best_cost=inf,
        best_dissatisfaction=inf,
    )
