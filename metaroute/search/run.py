"""One search in progress: its problem, generator, budget and best plan."""

import random
from collections.abc import Callable, Sequence
from functools import cached_property
from math import inf
from time import perf_counter
from typing import TYPE_CHECKING, Any, NamedTuple

from deap.tools import Logbook

from metaroute.bridge.scorer import Score, Scorer
from metaroute.config.case import Case
from metaroute.model.checks import plan_faults
from metaroute.model.errors import PluginError
from metaroute.model.plan import Plan

if TYPE_CHECKING:
    from metaroute.search.genome import Genome

_WATCH_SECONDS = 0.1
_SAME_COST = 1e-11  # relative


class TracePoint(NamedTuple):
    """A new best plan."""

    evaluations: int
    seconds: float
    objective: float
    feasible: bool


class Run:
    """What a component gets by having a parameter named `run`.

    Public: problem, seed, rng, generation, evaluations, seconds, progress, finished, best,
    best_score, population, logbook, evaluate, decode, encode, stop. The rest serves the built-ins.
    """

    genome: "Genome"

    def __init__(self, case: Case, seed: int) -> None:
        self.case, self.problem, self.seed = case, case.problem, seed
        self.rng = random.Random(seed)
        self.limits = case.config.stop
        self.generation = self.evaluations = self.improvement_evaluations = 0
        self.idle_generations = 0  # in a row, without a changed child
        self.last_improved = 0  # the generation
        self.population: list[Any] = []
        self.population_size = 1
        self.best: Plan | None = None
        self.best_score = Score(inf, inf, 0.0)
        self.trace: list[TracePoint] = []
        self.logbook = Logbook()
        self.notes: list[str] = []
        self.details: dict[str, Any] = {}  # what an algorithm adds to the result
        self.stopped_by: str | None = None
        self.on_generation: Callable[[Run], object] | None = None
        self.on_plan: list[Callable[[Plan], None]] = []
        self.watcher: Callable[[Run], None] | None = None
        self._rules: list[tuple[str, Callable[[], bool]]] = []
        self._started = self._watched = perf_counter()

    @cached_property
    def scorer(self) -> Scorer:
        return Scorer(self.case)

    def default_to(self, **budget: float) -> None:
        """The budget to use if the config sets none."""
        if not (self.limits.evaluations or self.limits.seconds or self.limits.generations):
            self.limits = self.limits.model_copy(update=budget)

    def start_clock(self) -> None:
        self.notes += self.scorer.notes
        self._rules = [(choice.name, choice.build(self)) for choice in self.limits.when]
        self._started = perf_counter()

    @property
    def seconds(self) -> float:
        return perf_counter() - self._started

    @property
    def spent(self) -> float:
        """The share of the budget in evaluations or seconds that is used."""
        evaluations, seconds = self.limits.evaluations or inf, self.limits.seconds or inf
        return min(1.0, max(self.evaluations / evaluations, self.seconds / seconds))

    @property
    def progress(self) -> float:
        """From 0 to 1, by whichever budget is nearest its end."""
        return max(self.spent, self.generation / (self.limits.generations or inf))

    @property
    def evaluations_left(self) -> float:
        return (self.limits.evaluations or inf) - self.evaluations

    @property
    def expected_evaluations(self) -> float:
        """A guess from the config alone, so that it cannot make a run irreproducible."""
        by_time = (self.limits.seconds or inf) * self.scorer.nominal_rate
        return min(self.limits.evaluations or inf, by_time)

    def stop(self, reason: str) -> None:
        self.stopped_by = self.stopped_by or reason

    @property
    def finished(self) -> bool:
        limits, now = self.limits, perf_counter()
        if self.watcher and now - self._watched > _WATCH_SECONDS:
            self._watched = now
            self.watcher(self)
        best = self.best_score
        if limits.target is not None and not best.violation and best.objective <= limits.target:
            self.stop("target")
        elif limits.evaluations and self.evaluations >= limits.evaluations:
            self.stop("evaluations")
        elif limits.seconds and now - self._started >= limits.seconds:
            self.stop("seconds")
        elif limits.generations and self.generation > limits.generations:
            self.stop("generations")
        elif limits.stagnation and self.generation - self.last_improved > limits.stagnation:
            self.stop("stagnation")
        for name, is_met in self._rules:
            if self.best and is_met():
                self.stop(name)
        return self.stopped_by is not None

    def evaluate(self, plan: Plan) -> Score:
        """Cost a plan, count one evaluation, and keep the plan if it is the best so far."""
        if faults := list(plan_faults(self.problem, plan)):
            algorithm = self.case.config.algorithm.component
            cause = f"evaluated a broken plan: {'; '.join(faults[:3])}"
            raise PluginError(cause) if algorithm.built_in else algorithm.error(cause)
        self.evaluations += 1
        return self.offer(plan)

    def offer(self, plan: Plan) -> Score:
        """For a sound plan whose evaluation is already counted."""
        score = self.scorer.score(plan)
        if self.beats_best(score):
            self.keep(plan, score)
        self.announce(plan)
        return score

    def announce(self, plan: Plan) -> None:
        for listener in self.on_plan:
            listener(plan)

    def count_improvement(self, evaluations: int) -> None:
        self.evaluations += evaluations
        self.improvement_evaluations += evaluations

    def beats_best(self, score: Score) -> bool:
        return is_better(score, self.best_score)

    def keep(self, plan: Plan, score: Score) -> None:
        self.best, self.best_score, self.last_improved = plan, score, self.generation
        self.trace.append(
            TracePoint(self.evaluations, self.seconds, score.objective, not score.violation)
        )

    def summary(self) -> dict[str, Any]:
        """How the finished search went."""
        return {
            "seed": self.seed,
            "evaluations": self.evaluations,
            "improvement_evaluations": self.improvement_evaluations,
            "generations": max(0, self.generation - 1),
            "stopped_by": self.stopped_by,
            "notes": self.notes,
            **self.details,
        }

    def decode(self, genes: Sequence[Any]) -> Plan:
        """The plan that a chromosome stands for."""
        return self.genome.decode(genes)

    def encode(self, plan: Plan) -> Sequence[Any]:
        """Genes for a plan. A decoder may cut them into other trips."""
        return self.genome.chromosome.from_plan(plan)


def is_better(score: Score, other: Score) -> bool:
    """Less violating, then cheaper, then more satisfying."""
    if score.violation != other.violation:
        return score.violation < other.violation
    if abs(score.objective - other.objective) > _SAME_COST * abs(score.objective):
        return score.objective < other.objective
    return score.satisfaction > other.satisfaction + _SAME_COST
