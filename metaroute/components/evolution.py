"""The generation loop as an algorithm. Its options are the keys under `algorithm`."""

from typing import Annotated, Any, Literal

from pydantic import Field

from metaroute.config.component import component
from metaroute.config.fields import Uses
from metaroute.model.errors import InputError
from metaroute.search.loop import evolve
from metaroute.search.run import Run
from metaroute.search.toolbox import assemble

Size = Annotated[int, Field(ge=1, le=100_000)]
Rate = Annotated[Any, Uses("schedule")]

_MOST_GENES = 200_000_000
_STEPS_PER_CUSTOMER, _FEWEST_STEPS, _MOST_STEPS = 5_000, 50_000, 3_000_000
_SECONDS_IN_PYTHON = 10
_LARGEST_FITTED = 12


@component("algorithm")
class Evolution:
    """Select, mate, mutate, improve, evaluate, replace: the loop behind ga, sa-ga and memetic."""

    def __init__(
        self,
        run: Run,
        *,
        population: Size | Literal["auto"] = 100,
        offspring: Size | None = None,
        chromosome: Annotated[Any, Uses("chromosome")] = "permutation",
        initial: Annotated[Any, Uses("initial")] = "random",
        decoder: Annotated[Any, Uses("decoder")] = "greedy",
        constraint_handler: Annotated[Any, Uses("constraint_handler")] = "adaptive_penalty",
        selection: Annotated[Any, Uses("selection")] = "roulette",
        crossover: Annotated[Any, Uses("crossover")] = "none",
        crossover_rate: Rate = 0.8,
        mutation: Annotated[Any, Uses("mutation", many=True)] = "none",
        mutation_rate: Rate = 0.2,
        improvement: Annotated[Any, Uses("improvement", many=True)] = "none",
        improvement_rate: Rate = 1.0,
        replacement: Annotated[Any, Uses("replacement")] = "generational",
        acceptance: Annotated[Any, Uses("acceptance")] = "none",
    ) -> None:
        parts = {name: value for name, value in locals().items() if name not in ("self", "run")}
        customers = len(run.problem.customers)
        if improvement:
            steps = min(max(_STEPS_PER_CUSTOMER * customers, _FEWEST_STEPS), _MOST_STEPS)
            if run.scorer.calls_python or not run.scorer.kernels_decide:
                steps = _SECONDS_IN_PYTHON * run.scorer.nominal_rate
            elif run.scorer.data.unbounded:
                steps //= 3  # each takes about three times as long
            run.default_to(evaluations=steps)
        run.population_size = _fitted_population(run) if population == "auto" else population
        self._run, self._offspring = run, offspring or run.population_size
        if (run.population_size + self._offspring) * customers > _MOST_GENES:
            raise InputError(
                f"algorithm.population: too large: the limit is {_MOST_GENES:,} genes in all"
            )
        self.toolbox = assemble(run, parts)

    def __call__(self) -> None:
        evolve(self.toolbox, self._run, self._offspring)


def _fitted_population(run: Run) -> int:
    """As many as the budget can anneal well; larger plans need disproportionately more steps."""
    customers = len(run.problem.customers)
    # A step with reloads is slower, and exchanging whole days of trips is more disruptive.
    reloading = run.scorer.data.has_reloads and sum(each.count for each in run.problem.fleet) > 1
    affordable = run.expected_evaluations / ((240 if reloading else 60) * customers**1.5)
    return max(1, int(min(affordable, _LARGEST_FITTED)))
