"""A part of a run's budget, given to an algorithm that takes it for a whole run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import ceil
from typing import Any

from metaroute.config.keys.settings import StopSettings
from metaroute.engine.scorer import Score
from metaroute.extension.choice import Choice
from metaroute.model.plan import Plan
from metaroute.search.budget import Budget
from metaroute.search.genome import checked_plan
from metaroute.search.run import Run, add_row


def share_of(limits: StopSettings, share: float, used: Budget | None = None) -> StopSettings:
    """Of what is left. Stagnation ends a stage, and the other rules end the whole run."""

    def part(limit: Any, spent: float) -> Any:
        return limit and max(1e-6, share * (limit - spent))

    evaluations = part(limits.evaluations, used.evaluations if used else 0)
    generations = part(limits.generations, used.generation if used else 0)
    return StopSettings.model_construct(
        evaluations=evaluations and ceil(evaluations),
        seconds=part(limits.seconds, used.seconds if used else 0),
        generations=generations and ceil(generations),
        stagnation=limits.stagnation,
    )


class _StageBudget(Budget):
    """It keeps no clock of its own."""

    def __init__(self, limits: StopSettings, whole: Budget) -> None:
        self._whole = whole
        super().__init__(limits)

    def start_clock(self) -> None:
        self._started = self._whole.seconds

    @property
    def seconds(self) -> float:
        return self._whole.seconds - self._started

    @property
    def is_out_of_time(self) -> bool:
        return super().is_out_of_time or self._whole.is_out_of_time

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self._whole.paused():
            yield


class Stage(Run):
    """The algorithm is built at once, and so off the clock. The whole run hears of all it does."""

    def __init__(self, whole: Run, algorithm: Choice, limits: StopSettings, name: str = "") -> None:
        config = replace(whole.case.config, algorithm=algorithm, stop=limits)
        super().__init__(replace(whole.case, config=config), whole.seed, whole.rng)
        vars(self.case)["problem"], vars(self)["scorer"] = whole.problem, whole.scorer
        self._whole, self.name, self.budget = whole, name, _StageBudget(limits, whole.budget)
        self.operators, self.notes = whole.operators, whole.notes
        self._before = 0, 0, 0
        self._search = algorithm.build(self)
        whole.budget.head_start += self.budget.head_start

    def search(self, limits: StopSettings, plans: Sequence[Plan] = ()) -> None:
        """From these plans, and the whole run's best."""
        whole, budget = self._whole, self._whole.budget
        self._before = budget.evaluations, budget.improvement_evaluations, budget.generation
        self.budget.limits = limits
        self.budget.restart()
        if whole.best is not None:
            self.inherited = list(dict.fromkeys([whole.best, *plans]))
            self.offer(whole.best)
        try:
            if (plan := self._search()) is not None:
                self.offer(checked_plan(plan, self.case.config.algorithm, self.problem))
        finally:
            self._report()

    def plans(self) -> list[Plan]:
        """Its last population's, best first."""
        ranked = sorted(self.population, key=lambda each: each.fitness, reverse=True)
        return list(map(self.decode, ranked))

    def _report(self) -> None:
        own, whole = self.budget, self._whole.budget
        # A stage without a name only serves another algorithm, whose generations are its own.
        counts = own.evaluations, own.improvement_evaluations, own.generation if self.name else 0
        sums = (before + count for before, count in zip(self._before, counts, strict=True))
        whole.evaluations, whole.improvement_evaluations, whole.generation = sums
        if isinstance(self._whole, Stage):
            self._whole._report()

    @property
    def finished(self) -> bool:
        self._report()
        if self._whole.finished:
            self.stop(self._whole.budget.stopped_by or "")
        return super().finished

    def keep(self, plan: Plan, score: Score) -> None:
        super().keep(plan, score)
        if self._whole.incumbent.is_beaten_by(score):
            self._report()
            self._whole.keep(plan, score)

    def log(self, row: dict[str, Any]) -> None:
        add_row(self.logbook, **row)
        if not self.name:
            return
        self._report()
        whole = self._whole
        counts = {"generation": whole.generation, "evaluations": whole.evaluations}
        whole.population, whole.genome = self.population, self.genome
        whole.log(row | counts | {"seconds": whole.seconds, "stage": row.get("stage", self.name)})
