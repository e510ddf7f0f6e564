"""Algorithms in a row. A config's `stages` are turned into this."""

from typing import Annotated, Any

from metaroute.extension.component import component
from metaroute.extension.fields import Positive, Uses
from metaroute.model.errors import InputError
from metaroute.search.budget import DEFAULT_EVALUATIONS
from metaroute.search.run import Run
from metaroute.search.stages import Stage, share_of


@component("algorithm")
class Stages:
    """Each algorithm has its share of the budget, and starts from the best plans of the one before.

    Write it with the top-level key `stages`. What a stage leaves unspent goes to the later ones.
    """

    def __init__(
        self,
        run: Run,
        *,
        of: Annotated[Any, Uses("algorithm", many=True)],
        shares: list[Positive],
        names: list[str],
    ) -> None:
        if not len(of) == len(shares) == len(names) > 0:
            raise InputError("stages: give each at least an algorithm, a share and a name")
        run.budget.default_to(evaluations=DEFAULT_EVALUATIONS)
        self._run, self._shares = run, shares
        self._stages = [
            Stage(run, algorithm, share_of(run.budget.limits, share / sum(shares)), name)
            for algorithm, share, name in zip(of, shares, names, strict=True)
        ]
        # The stages watch for stagnation, and each has a starting generation of its own.
        self._limits = run.budget.limits

    def __call__(self) -> None:
        run, plans = self._run, list[Any]()
        marks = run.details["stages"] = list[dict[str, Any]]()
        run.budget.limits = self._limits.model_copy(update={"stagnation": None})
        try:
            for at, stage in enumerate(self._stages):
                marks.append(
                    {"name": stage.name, "evaluations": run.evaluations, "seconds": run.seconds}
                )
                share = self._shares[at] / sum(self._shares[at:])
                stage.search(share_of(self._limits, share, run.budget), plans)
                self._take_bound(stage.details)
                if (
                    run.finished
                    or stage.budget.stopped_by == "proof"
                    or at + 1 == len(self._stages)
                ):
                    run.stop(stage.budget.stopped_by or "algorithm")
                    return
                plans = stage.plans()
        finally:
            run.budget.limits = self._limits

    def _take_bound(self, details: dict[str, Any]) -> None:
        own, bound = self._run.details, details.get("lower_bound")
        if bound is not None and bound >= own.get("lower_bound", bound):
            own |= {"lower_bound": bound, "optimal": details["optimal"]}
