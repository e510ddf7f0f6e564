"""A mixed-integer program, solved by HiGHS."""

from collections.abc import Sequence
from importlib import import_module
from itertools import count
from math import inf
from pathlib import Path
from typing import Annotated

from pydantic import Field

from metaroute.config.case import algorithm_of, user_layers
from metaroute.config.keys.settings import StopSettings
from metaroute.extension.component import component
from metaroute.io.files import writing
from metaroute.io.folders import prepare_folder
from metaroute.milp.formulation import Formulation
from metaroute.milp.highs import Ending, Highs, HighsError
from metaroute.milp.network import Network, plan_of, steps_of
from metaroute.milp.program import unit_for
from metaroute.model import rules
from metaroute.model.checks import plan_faults
from metaroute.model.errors import InputError
from metaroute.model.problem import Problem
from metaroute.model.rules.rule import Handles
from metaroute.search.run import Run
from metaroute.search.stages import Stage, share_of

_DEFAULT_SECONDS = 600
_MOST_STEPS = 100_000
_HEURISTIC_SHARE, _HEURISTIC_EVALUATIONS = 0.2, 2000  # of the budget; at most so many a customer
_SAME = 1e-6  # relative
_CALLS_PER_LOOK = 1000  # at the clock
_TOO_ROUGH = (
    "the plan is not proven optimal: HiGHS's best solution keeps the limits only within its"
    " tolerances. The lower bound holds"
)


class _OutOfTime(Exception):
    pass


@component("algorithm")
class Milp:
    """A mixed-integer program on HiGHS: a proven optimum, or a plan and a lower bound.

    It starts from a plan of `memetic`, which gets up to a fifth of the budget. `write` names an .lp
    or .mps file for the program. A node of the search tree counts as an evaluation.
    """

    handles = Handles(
        "milp",
        *(rules.SEVERAL_TYPES, rules.FIXED_COST, rules.RELOADS, rules.LOADING_TIME),
        *(rules.HARD_WINDOWS, rules.EARLINESS, rules.LATENESS),
        *(rules.WAITING_COST, rules.NO_WAITING, rules.FLOOR, rules.OWN_SATISFACTION),
        *(rules.FREE_RETURNS, rules.UNTIMED_RETURNS, rules.REWRITE),
        but=[(rules.OWN_SATISFACTION, rules.FLOOR)],
    )

    def __init__(
        self, run: Run, *, write: Annotated[str, Field(pattern=r"\.(lp|mps)$")] | None = None
    ) -> None:
        import_module("highspy")  # not on the clock
        self.handles.require(run.problem)
        _check_size(run.problem)
        run.budget.default_to(seconds=_DEFAULT_SECONDS)
        self._run, self._file = run, Path(write).absolute() if write else None
        if self._file:
            prepare_folder(self._file.parent, [self._file.name])
        memetic = algorithm_of(run.case.config, user_layers("memetic"))
        self._heuristic = Stage(run, memetic, self._heuristics_budget())

    def _heuristics_budget(self) -> StopSettings:
        limits = share_of(self._run.budget.limits, _HEURISTIC_SHARE)
        most = min(
            limits.evaluations or inf, _HEURISTIC_EVALUATIONS * len(self._run.problem.customers)
        )
        return limits.model_copy(update={"evaluations": int(most)})

    def __call__(self) -> None:
        run = self._run
        run.details |= {"optimal": False, "lower_bound": 0.0}
        self._heuristic.search(self._heuristics_budget())
        try:
            formulation = self._formulation()
            if self._file:
                _write(formulation, self._file)
            if not run.finished:
                self._solve(formulation)
        except _OutOfTime:
            pass
        except HighsError as error:
            run.add_notes(f"{error}, so there is no lower bound above 0")

    def _formulation(self) -> Formulation:
        """A large one takes seconds to build, so only one that is to be written may overrun."""
        run, model, calls = self._run, self._run.case.config.model, count()

        def watch() -> None:
            if next(calls) % _CALLS_PER_LOOK == 0 and not self._file and run.finished:
                raise _OutOfTime

        counts_returns = run.problem.rules.charges_returns
        network = Network(run.problem, counts_returns, self._most() * (1 + _SAME), watch)
        return Formulation(network, model.satisfaction.name == "crisp")

    def _most(self) -> float:
        score = self._run.best_score
        return inf if score.violation else score.objective

    def _solve(self, formulation: Formulation) -> None:
        run, taken, before = self._run, formulation.taken, self._run.evaluations
        usual = min(run.problem.scales.cost, self._most() or inf)
        unit = unit_for(usual)

        def offer(values: Sequence[float]) -> None:
            plan = plan_of([step for step, at in taken.items() if values[at] > 0.5])
            if not any(plan_faults(run.problem, plan)):
                run.offer(plan)

        def must_stop(nodes: int) -> bool:
            run.budget.evaluations = before + nodes
            return run.finished

        gaps = {"mip_rel_gap": 0, "mip_abs_gap": _SAME * usual / unit / 10}
        highs = Highs(formulation.in_units(unit), {"random_seed": run.seed % 2**31, **gaps})
        if run.best is not None and self._most() < inf:
            used = set(steps_of(run.best))
            highs.start_from({at: step in used for step, at in taken.items()})
        if seconds := run.budget.limits.seconds:
            highs.set_options({"time_limit": max(1e-3, seconds - run.seconds)})
        ending, bound = highs.solve(offer, must_stop)
        self._conclude(ending, bound * unit, usual)

    def _conclude(self, ending: Ending, bound: float, usual: float) -> None:
        run, most = self._run, self._most()
        noise = _SAME * (most + usual)
        if most < inf and (ending == "infeasible" or bound > most + noise):
            raise HighsError("HiGHS ruled out a plan that is feasible")
        if ending == "infeasible":
            run.details["lower_bound"] = None
            run.stop("proof that no plan is feasible")
        elif most < inf and most - max(0.0, bound) <= noise:
            run.details |= {"optimal": True, "lower_bound": most}
            run.budget.stopped_by = "proof"
        else:
            run.details["lower_bound"] = max(0.0, bound)
            if ending == "seconds":
                run.stop("seconds")
            elif ending == "optimal":
                run.add_notes(_TOO_ROUGH)


def _write(formulation: Formulation, path: Path) -> None:
    with writing(path) as temporary:
        try:
            Highs(formulation).write(temporary)
        except HighsError as error:
            raise OSError(str(error)) from error


def _check_size(problem: Problem) -> None:
    steps = len(problem.customers) ** 2 * sum(2 if x.multi_trip else 1 for x in problem.fleet)
    if steps > _MOST_STEPS:
        raise InputError(
            f"milp cannot handle so large a case: it has {steps:,} arcs, and the limit is"
            f" {_MOST_STEPS:,}"
        )
