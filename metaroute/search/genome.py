"""Chromosome, decoder and constraint handler together: from genes to fitness."""

from array import array
from collections.abc import Sequence
from math import inf
from typing import Any

from metaroute.bridge.scorer import Score
from metaroute.config.choice import Choice
from metaroute.model.checks import plan_faults
from metaroute.model.plan import Plan, Route
from metaroute.search.individual import Individual, new_individual
from metaroute.search.run import Run

_make_score = tuple.__new__  # skips the named tuple's own, slower constructor


class Genome:
    def __init__(self, run: Run, chromosome: Choice, decoder: Choice, handler: Choice) -> None:
        self._run, self._choices = run, (chromosome, decoder, handler)
        self.chromosome, self.decoder = chromosome.build(run), decoder.build(run)
        self.handler = handler.build(run)
        for name in ("encoding", "typecode", "random", "express", "from_plan", "is_valid"):
            if not hasattr(self.chromosome, name):
                raise chromosome.component.error(f"has no attribute '{name}'")
        self._decoding = self.decoder.decoding if decoder.component.built_in else None
        if self._decoding is None:
            run.notes.append(f"decoder '{decoder.name}' runs in Python: slower than the kernels")

    def individual(self, genes: Any, maker: Choice) -> Individual:
        """Genes from a component, which is blamed if they are no valid chromosome."""
        try:
            individual = new_individual(self.chromosome.typecode, genes)
        except (TypeError, OverflowError) as error:
            raise maker.component.error(
                f"gave {genes!r:.80}, which is no chromosome ({error})"
            ) from None
        if not maker.component.built_in and not self.chromosome.is_valid(individual):
            shown = f"{individual.tolist()!r:.120}"
            raise maker.component.error(
                f"broke a chromosome: {shown} is no valid {self._choices[0].name}"
            )
        return individual

    def _expressed(self, genes: Sequence[Any]) -> Any:
        order, chromosome = self.chromosome.express(genes), self._choices[0].component
        if not chromosome.built_in:  # kernels trust their input
            order = list(order)
            if sorted(order) != list(range(len(self._run.problem.customers))):
                raise chromosome.error(
                    f"expressed {order!r:.120}, which is no permutation of 0..n-1"
                )
            return array("i", order)
        return order if isinstance(order, array) else array("i", order)

    def decode(self, genes: Sequence[Any]) -> Plan:
        order = self._expressed(genes)
        if self._decoding is not None:
            return self._run.scorer.decode(self._decoding, order)
        customers = self._run.problem.customers
        return checked_plan(
            self.decoder([customers[gene] for gene in order]), self._choices[1], self._run
        )

    def scores(self, individuals: Sequence[Individual]) -> list[Score]:
        """Each is counted as an evaluation, and the run learns of any new best."""
        run, scorer = self._run, self._run.scorer
        if self._decoding is None or not scorer.kernels_decide:
            return [self._score_slowly(individual) for individual in individuals]
        orders = (
            individuals
            if self._choices[0].component.kernel is not None
            else [self._expressed(each) for each in individuals]
        )
        table = scorer.kernel_scores(self._decoding, orders)
        scores = [_make_score(Score, row) for row in table.tolist()]
        best, before = run.best_score, run.evaluations
        dearest = best.objective + 1e-9 * abs(best.objective)
        for index, score in enumerate(scores):
            if (score[0] <= dearest or score[1] < best[1]) and run.beats_best(score):
                run.evaluations = before + index + 1
                run.keep(self.decode(individuals[index]), score)
        run.evaluations = before + len(individuals)
        return scores

    def _score_slowly(self, individual: Individual) -> Score:
        self._run.evaluations += 1
        return self._run.offer(self.decode(individual))

    def evaluate(self, individual: Individual) -> tuple[float]:
        """The toolbox's `evaluate`, as DEAP's own algorithms call it."""
        individual.fitness.score = self.scores([individual])[0]
        return (self.fitness(individual.fitness.score),)

    def fitness(self, score: Score) -> float:
        value = self.handler(score.objective, score.violation)
        if not isinstance(value, (int, float)) or not -inf < value <= inf:
            raise self._choices[2].component.error(
                f"returned {value!r} for {score[:2]}; expected a number"
            )
        return value

    def evaluate_all(self, individuals: Sequence[Individual]) -> None:
        """Set the fitness of many at once, with one entry into the kernels."""
        scores = self.scores(individuals)
        built_in, handler = self._choices[2].component.built_in, self.handler.__call__
        for individual, score in zip(individuals, scores, strict=True):
            fitness = individual.fitness
            fitness.score = score
            fitness.wvalues = (-(handler(score[0], score[1]) if built_in else self.fitness(score)),)

    def adapt(self, offspring: Sequence[Individual], population: Sequence[Individual]) -> None:
        """Let the constraint handler see the offspring; if it changes, weigh everyone again."""
        if hasattr(self.handler, "update") and self.handler.update(
            [each.fitness.score for each in offspring]
        ):
            for fitness in {id(each): each.fitness for each in (*offspring, *population)}.values():
                fitness.wvalues = (-self.fitness(fitness.score),)


def checked_plan(plan: Any, maker: Choice, run: Run) -> Plan:
    """A plan from a component, which is blamed if it is broken."""
    if maker.component.built_in:
        return plan
    try:
        routes = (
            Route(
                each.vehicle_type.__index__(),
                tuple(tuple(stop.__index__() for stop in trip) for trip in each.trips),
            )
            for each in plan.routes
        )
        sound = Plan(tuple(routes))
    except (AttributeError, TypeError):
        raise maker.component.error(f"returned {plan!r:.80}; expected a Plan of Routes") from None
    if faults := list(plan_faults(run.problem, sound)):
        raise maker.component.error(f"returned a broken plan: {'; '.join(faults[:3])}")
    return sound
