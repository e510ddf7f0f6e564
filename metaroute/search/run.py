"""One search in progress, as its components see it."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from numbers import Real
from time import perf_counter
from typing import Any

from deap.tools import Logbook

from metaroute.config.case import Case
from metaroute.engine.scorer import Score, Scorer
from metaroute.extension.choice import Choice
from metaroute.model.errors import PluginError
from metaroute.model.plan import Plan
from metaroute.model.problem import Problem
from metaroute.search.adaptive import OperatorLog
from metaroute.search.budget import Budget
from metaroute.search.generations.annealing import Annealed
from metaroute.search.genome import Genome, sound_plan
from metaroute.search.incumbent import Incumbent

MOST_JOBS = 256
_WATCH_SECONDS = 0.1
_MOST_ROWS = 200_000  # hours of small generations would fill the memory


@dataclass
class Listeners:
    on_generation: Callable[["Run"], object] | None = None  # True stops the search
    on_plan: list[Callable[[Plan], None]] = field(default_factory=list)
    watcher: Callable[["Run"], None] | None = None  # called ten times a second
    watched: float = 0.0

    def __getstate__(self) -> dict[str, Any]:
        """Whoever watches a run does not watch its copies."""
        return {"on_plan": self.on_plan}


class Run:
    """The search in progress. A component gets it by having a parameter named `run`.

    Only the members that the manual lists are public. The others serve the built-ins.
    """

    has_one_turn = False  # a lone plan's improvement takes the whole budget
    unimproved: Sequence[Any] = ()  # the child that is being improved, and those that will be next

    def __init__(self, case: Case, seed: int, rng: random.Random | None = None) -> None:
        self.case, self.seed, self.rng = case, seed, rng or random.Random(seed)
        self.budget, self.listeners = Budget(case.config.stop), Listeners()
        self.operators = OperatorLog()
        self.annealed: Annealed | None = None
        self.population_size = 1
        self.jobs = self.jobs_used = 1  # the cores that it may use, and that some part of it does
        self.slowdown = 1  # of an evaluation, by the algorithm's own parts
        self.closing_share = 0.0  # of the budget, that a lone plan's annealing leaves to others
        self.affordable_steps = 0.0  # in the whole budget, if the population was fitted to them
        self.notes: list[str] = []
        self.details: dict[str, Any] = {}  # what an algorithm adds to the result
        self.inherited: list[Plan] = []  # from an earlier stage, best first
        self.restart()

    def restart(self) -> None:
        self.budget.restart()
        self.incumbent, self.logbook = Incumbent(), Logbook()
        self.population: list[Any] = []

    def start_clock(self) -> None:
        self.budget.rules = [(each, each.build(self)) for each in self.budget.limits.when]
        self.add_notes(*self.scorer.notes)
        self.budget.start_clock()

    def add_notes(self, *notes: str) -> None:
        self.notes += [note for note in notes if note not in self.notes]

    @property
    def problem(self) -> Problem:
        return self.case.problem

    @cached_property
    def scorer(self) -> Scorer:
        return Scorer(self.case)

    @cached_property
    def genome(self) -> Genome:
        """A toolbox sets its own. Without one, genes are a permutation that is cut greedily."""
        config = self.case.config
        parts = config.choice("chromosome", "permutation"), config.choice("decoder", "greedy")
        with self.budget.paused():
            return Genome(*parts, self.scorer, self)

    @property
    def generation(self) -> int:
        return self.budget.generation

    @property
    def evaluations(self) -> int:
        return self.budget.evaluations

    @property
    def seconds(self) -> float:
        return self.budget.seconds

    @property
    def progress(self) -> float:
        return self.budget.progress

    @property
    def best(self) -> Plan | None:
        return self.incumbent.plan

    @property
    def best_score(self) -> Score:
        return self.incumbent.score

    @property
    def status(self) -> str:
        """For a progress bar."""
        flag = " (infeasible)" if self.best_score.violation else ""
        best = f", best {self.best_score.objective:.4f}{flag}" if self.best else ""
        return f"{self.evaluations:,} evaluations{best}"

    @property
    def usable_jobs(self) -> int:
        """Threads gain nothing while any part of a step runs as Python."""
        is_compiled = self.scorer.kernels_decide and not self.scorer.calls_python
        return self.jobs if is_compiled and self.slowdown == 1 else 1

    @property
    def expected_evaluations(self) -> float:
        """A guess from the config alone, so that it cannot make a run irreproducible."""
        limits = self.budget.limits
        by_time = (limits.seconds or inf) * self.scorer.nominal_rate / self.slowdown
        return min(limits.evaluations or inf, by_time)

    def stop(self, reason: str) -> None:
        """End the search. The result gives the reason under `stopped_by`."""
        self.budget.stop(reason)

    @property
    def finished(self) -> bool:
        budget, listeners, best = self.budget, self.listeners, self.incumbent
        if listeners.watcher and (now := perf_counter()) - listeners.watched > _WATCH_SECONDS:
            listeners.watched = now
            listeners.watcher(self)
        budget.check(inf if best.score.violation else best.score.objective, best.generation)
        for choice, is_met in budget.rules:
            if best.plan and _says_stop(choice, is_met()):
                budget.stop(choice.name)
        return budget.stopped_by is not None

    def evaluate(self, plan: Plan) -> Score:
        """Cost a plan, count one evaluation, and keep the plan if it is the best so far."""
        plan = sound_plan(plan, self.problem, self._evaluation_error)
        with self.scorer.lock:
            self.budget.evaluations += 1
            return self.offer(plan)

    def _evaluation_error(self, fault: str) -> PluginError:
        algorithm, cause = self.case.config.algorithm.component, f"evaluated {fault}"
        return PluginError(cause) if algorithm.built_in else algorithm.error(cause)

    def offer(self, plan: Plan) -> Score:
        """For a sound plan whose evaluation is already counted."""
        score = self.scorer.score(plan)
        if self.incumbent.is_beaten_by(score):
            self.keep(plan, score)
        self.announce(plan)
        return score

    def keep(self, plan: Plan, score: Score) -> None:
        self.incumbent.keep(plan, score, self.budget)
        self.scorer.note_best(score)

    def announce(self, plan: Plan) -> None:
        for listener in self.listeners.on_plan:
            listener(plan)

    def decode(self, genes: Sequence[Any]) -> Plan:
        """The plan that a chromosome stands for."""
        return self.genome.decode(genes)

    def encode(self, plan: Plan) -> Sequence[Any]:
        """Genes for a plan. A decoder may cut them into other trips."""
        return self.genome.chromosome.from_plan(sound_plan(plan, self.problem))

    def record(self, population: Sequence[Any]) -> None:
        """End a generation with these evaluated individuals, and give it a row in the logbook."""
        self.population, annealed = list(population), self.annealed
        if objectives := _objectives(self.population):
            row = dict(  # noqa: C408
                generation=self.generation,
                evaluations=self.evaluations,
                seconds=self.seconds,
                best=self.best_score.objective,
                feasible=not self.best_score.violation,
                mean=sum(objectives) / len(objectives),
                temperature=annealed and getattr(annealed.accept, "temperature", None),
                acceptance_rate=annealed and annealed.acceptance_rate,
                diversity=len(set(objectives)) / len(objectives),
            )
            self.log(row)
        elif self.listeners.on_generation and self.listeners.on_generation(self):
            self.stop("callback")
        self.budget.generation += 1

    def log(self, row: dict[str, Any]) -> None:
        add_row(self.logbook, **row)
        if self.listeners.on_generation and self.listeners.on_generation(self):
            self.stop("callback")

    def summary(self) -> dict[str, Any]:
        """How the finished search went."""
        return {
            "seed": self.seed,
            "evaluations": self.evaluations,
            "improvement_evaluations": self.budget.improvement_evaluations,
            "generations": max(0, self.generation - 1),
            "stopped_by": self.budget.stopped_by,
            "notes": list(self.notes),
            "operators": self.operators.summary(),
            **({"operator_weights": x} if (x := self.operators.weights()) else {}),
            **self.details,
        }


def _says_stop(rule: Choice, answer: Any) -> bool:
    """`run.logbook and ...` gives an empty list, and a bare `if` None: both mean to go on."""
    is_doubtful = answer != answer if isinstance(answer, Real) else hasattr(answer, "__array__")
    return rule.yes_or_no(answer) if is_doubtful else bool(answer)


def _objectives(population: list[Any]) -> list[float]:
    try:
        return [each.fitness.score[0] for each in population]
    except (AttributeError, TypeError):  # a fitness that a user's own `evaluate` has set
        return [each.fitness.values[0] for each in population]


def add_row(logbook: Logbook, **row: Any) -> None:
    if len(logbook) >= _MOST_ROWS:
        spacing = -(-2 * row["generation"] // _MOST_ROWS)
        logbook[:] = {each["generation"] // spacing: each for each in logbook}.values()
    logbook.record(**row)
