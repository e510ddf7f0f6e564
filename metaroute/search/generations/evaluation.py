"""The toolbox's `evaluate`: its constraint handler, of its objective, of its decoder.

While those entries are the built-ins, the kernels do all three for a whole generation at once.
"""

import os
import pickle
import uuid
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import takewhile
from math import inf
from numbers import Real
from operator import attrgetter
from typing import Any
from weakref import WeakValueDictionary

from metaroute.engine.scorer import Score
from metaroute.extension.choice import Choice
from metaroute.model.errors import InputError
from metaroute.model.plan import Plan
from metaroute.search.generations.entries import Toolbox, dumps
from metaroute.search.genome import sound_plan
from metaroute.search.individual import Individual
from metaroute.search.pace import Pace
from metaroute.search.run import Run

_GENES_AT_ONCE = 4096  # costed in Python between looks at the clock; 16 times as many in kernels
_ONE_BY_ONE = frozenset(("evaluate", "map"))
_make_score = tuple.__new__  # skips the named tuple's own, slower constructor
_score_of = attrgetter("fitness.score")
_living: WeakValueDictionary[str, "Evaluator"] = WeakValueDictionary()


class Evaluation(tuple[float]):
    """A fitness that knows its score. Made in another process, it reports to its run on arrival."""

    score: Score
    origin: tuple[str, int, Any]  # the evaluator's token, the process that counted it, the genes

    def __reduce__(self) -> Any:
        return _arrived, (self[0], self.score, *self.origin)


def _evaluation(value: float, score: Score, token: str, genes: Any) -> Evaluation:
    evaluation = Evaluation((value,))
    evaluation.score, evaluation.origin = score, (token, os.getpid(), genes)
    return evaluation


def _arrived(value: float, score: Score, token: str, process: int, genes: Any) -> Evaluation:
    if process != os.getpid() and (evaluator := _living.get(token)):
        evaluator.count(genes, score)
    return _evaluation(value, score, "", None)


class Evaluate:
    """The entry itself. A pool pickles it for every task, so it travels as ready-made bytes."""

    __slots__ = ("evaluator",)

    def __init__(self, evaluator: "Evaluator") -> None:
        self.evaluator = evaluator

    def __call__(self, individual: Any) -> tuple[float]:
        return self.evaluator.evaluate(individual)

    def __reduce__(self) -> Any:
        return _shipped, (self.evaluator.packed(),)

    def __reduce_with_toolbox__(self, edits: frozenset[str]) -> Any:
        return Evaluate, (self.evaluator,)


@lru_cache(maxsize=2)
def _shipped(packed: bytes) -> Evaluate:
    return Evaluate(pickle.loads(packed)[1])


class Evaluator:
    def __init__(self, run: Run, toolbox: Toolbox, handler: Choice) -> None:
        self._run, self._toolbox, self._choice = run, toolbox, handler
        self.handler = handler.build(run)
        self._packed: bytes | None = None
        self._token = uuid.uuid4().hex
        _living[self._token] = self

    @cached_property
    def _pace(self) -> Pace:
        return Pace()

    def objective(self, plan: Plan) -> float:
        """What the configured model minimises."""
        return self._run.scorer.model_score(sound_plan(plan, self._run.problem)).objective

    def follow_edits(self) -> None:
        """Whatever else costs or decodes a plan in this run must see the same entries."""
        run, edited, self._packed = self._run, self._toolbox.edited, None
        run.genome.own_decoder = self._own_decoder if "decoder" in edited else None
        run.scorer.own_objective = self._own_objective if "objective" in edited else None

    def _own_decoder(self, genes: Any) -> Any:
        return self._toolbox.decoder(genes)

    def _own_objective(self, plan: Plan) -> float:
        value = self._toolbox.objective(plan)
        if not isinstance(value, Real) or not -inf < float(value) < inf:
            raise InputError(f"the toolbox's objective returned {value!r:.80}; expected a number")
        return float(value)

    def fitness(self, score: Score) -> float:
        cost = self._run.scorer.as_one_cost(score) if score.vehicles else score.objective
        value = self._toolbox.constraint_handler(cost, score.violation)
        if isinstance(value, float | Real) and float(value) > -inf:
            return float(value)
        cause = f"returned {value!r:.80} for {score[:2]}; expected a number"
        if "constraint_handler" in self._toolbox.edited:
            raise InputError(f"the toolbox's constraint_handler {cause}")
        raise self._choice.component.error(cause)

    def evaluate(self, individual: Any) -> tuple[float]:
        run = self._run
        if self._in_kernels:
            genes = run.genome.adopted(individual)
            score = _make_score(Score, run.genome.kernel_scores([genes]).tolist()[0])
            self.count(genes, score)
        else:
            genes, plan = individual, run.genome.decode(individual)
            score = run.scorer.score(plan)
            self.count(genes, score, plan)
        evaluation = _evaluation(self.fitness(score), score, self._token, genes)
        with suppress(AttributeError):  # bare genes have no fitness
            individual.fitness.score = score
        run.operators.evaluated(individual, evaluation[0], score is run.best_score)
        self._toolbox.check_steps_taken()
        return evaluation

    def count(self, genes: Any, score: Score, plan: Plan | None = None) -> None:
        run = self._run
        with run.scorer.lock:
            run.budget.evaluations += 1
            if run.incumbent.is_beaten_by(score):
                self._keep(plan or run.decode(genes), score)
            if plan:
                run.announce(plan)

    def _keep(self, plan: Plan, score: Score) -> None:
        run = self._run
        if run.scorer.data.hurry.is_on:  # the genes may have been cut in another way this time
            run.offer(plan)
        else:
            run.keep(plan, score)

    @property
    def _in_kernels(self) -> bool:
        run = self._run
        is_by_cost = run.scorer.kernels_decide and not run.problem.rules.vehicles_first
        return is_by_cost and run.genome.is_compiled

    def evaluate_all(self, individuals: Sequence[Any]) -> list[Any]:
        """Give a fitness to those that lack one. Returns all, cut off where the budget ends."""
        run, pending = self._run, [each for each in individuals if not each.fitness.wvalues]
        genes = 0 if run.scorer.calls_python else _GENES_AT_ONCE * (16 if self._in_kernels else 1)
        size = max(
            1,
            len(pending) if "map" in self._toolbox.edited else genes // len(run.problem.customers),
        )
        for first in range(0, len(pending), size):
            affordable = int(min(size, run.budget.evaluations_left))
            if affordable <= 0 or (first and run.finished):
                break
            if self._in_kernels and self._toolbox.edited.isdisjoint(_ONE_BY_ONE):
                self._evaluate_in_kernels(pending[first : first + affordable])
            else:
                self._evaluate_by_entries(pending[first : first + affordable], may_stop=True)
        if not pending or pending[-1].fitness.wvalues:
            return list(individuals)
        return list(takewhile(lambda each: each.fitness.wvalues, individuals))

    def _evaluate_in_kernels(self, individuals: Sequence[Any]) -> None:
        run, budget, genes = self._run, self._run.budget, individuals
        if set(map(type, individuals)) != {Individual}:
            genes = list(map(run.genome.adopted, individuals))
        trusted = (
            self._choice.component.built_in and "constraint_handler" not in self._toolbox.edited
        )
        handler, best, before = self.handler.__call__, run.best_score, budget.evaluations
        most_cost, least_violation = best.objective + 1e-9 * abs(best.objective), best.violation
        rows = []
        for piece in self._pace.pieces(genes, budget):
            rows += run.genome.kernel_scores(piece).tolist()
        individuals = individuals[: len(rows)]
        for at, (individual, row) in enumerate(zip(individuals, rows, strict=True)):
            fitness, (objective, violation, _) = individual.fitness, row
            fitness.score = score = _make_score(Score, row)
            fitness.wvalues = (
                -(handler(objective, violation) if trusted else self.fitness(score)),
            )
            if violation < least_violation or (
                objective <= most_cost and violation == least_violation
            ):
                budget.evaluations = before + at
                self.count(genes[at], score)
        budget.evaluations = before + len(individuals)
        if run.operators.awaits_offspring:
            for each in individuals:
                is_best = each.fitness.score is run.best_score
                run.operators.evaluated(each, -each.fitness.wvalues[0], is_best)

    def _evaluate_by_entries(self, individuals: Sequence[Any], may_stop: bool = False) -> None:
        run, toolbox, before, fitnesses = self._run, self._toolbox, self._run.evaluations, []
        if may_stop and "map" not in toolbox.edited:
            for piece in self._pace.pieces(individuals, run.budget):
                fitnesses += toolbox.map(toolbox.evaluate, piece)
            individuals = individuals[: len(fitnesses)]
        else:
            fitnesses += toolbox.map(toolbox.evaluate, individuals)
        for at, (individual, values) in enumerate(zip(individuals, fitnesses, strict=True), 1):
            if not isinstance(values, Evaluation):  # so the run may not have heard of this plan
                _check_values(values)
                run.budget.evaluations = before + max(at, run.evaluations - before)
                individual.fitness.score = run.offer(run.decode(individual))
            individual.fitness.values = values
            is_best = individual.fitness.score == run.best_score
            run.operators.evaluated(individual, values[0], is_best)
        run.budget.evaluations = before + len(individuals)

    def adapt(self, offspring: Sequence[Any], population: Sequence[Any]) -> None:
        """Let the constraint handler see the offspring; if it changes, weigh everyone again."""
        update = getattr(self.handler, "update", None)
        scores = map(_score_of, offspring)  # a built-in rarely looks at them
        if not update or not update(scores if self._choice.component.built_in else list(scores)):
            return
        self._packed = None
        everyone = list({id(each): each for each in (*offspring, *population)}.values())
        if "evaluate" in self._toolbox.edited:  # only that knows what it makes of the handler
            spent = self._run.evaluations
            self._evaluate_by_entries(everyone)
            self._run.budget.evaluations = spent
            return
        for individual in everyone:
            individual.fitness.wvalues = (-self.fitness(individual.fitness.score),)

    def packed(self) -> bytes:
        """Made anew each time if a user's function is among the entries: it may hold any state."""
        own = self._toolbox.edited & {"decoder", "objective", "constraint_handler"}
        if self._packed is None or own or not self._choice.component.built_in:
            self._packed = dumps(self._run.case, self, own)
        return self._packed

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_packed": None, "_process": os.getpid()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if state["_process"] == os.getpid():  # a copy beside its original is a run of its own
            self._token = uuid.uuid4().hex
        _living.setdefault(self._token, self)


def _check_values(values: Any) -> None:
    is_single = isinstance(values, tuple | list) and len(values) == 1
    if not is_single or not isinstance(values[0], Real) or not float(values[0]) > -inf:
        raise InputError(
            f"the toolbox's evaluate returned {values!r:.80}; expected a tuple of one number"
        )
