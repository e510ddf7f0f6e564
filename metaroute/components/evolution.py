"""The generation loop as an algorithm. Its options are the keys under `algorithm`."""

from typing import Annotated, Any, Literal

from pydantic import Field

from metaroute.components.ruin_recreate import slowdown
from metaroute.config.component import component
from metaroute.config.fields import Count, Uses
from metaroute.model.errors import InputError
from metaroute.search.run import Run
from metaroute.search.solver import run_loop
from metaroute.search.toolbox import assemble

Size = Annotated[int, Field(ge=1, le=100_000)]
Rate = Annotated[Any, Uses("schedule")]

_MOST_GENES = 200_000_000
_STEPS_PER_CUSTOMER, _FEWEST_STEPS, _MOST_STEPS = 5_000, 50_000, 3_000_000
_SECONDS_IN_PYTHON = 10
_LARGEST_FITTED = 12


@component("algorithm")
class Evolution:
    """Select, mate, mutate, improve, evaluate, replace: the loop behind ga, sa-ga and memetic.

    The population and the offspring are shared out among the `islands`. Every
    `migration_interval` generations, an island's worst make way for the best `migrants` of the one
    before it (`ring`), of all the others (`complete`), or of one drawn at `random`.
    """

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
        islands: Size = 1,
        migration_interval: Count = 20,
        migrants: Annotated[int, Field(ge=0)] = 2,
        topology: Literal["ring", "complete", "random"] = "ring",
    ) -> None:
        parts = {name: value for name, value in locals().items() if name not in ("self", "run")}
        customers = len(run.problem.customers)
        if improvement:
            run.slowdown = max(map(slowdown, improvement))
            run.budget.default_to(evaluations=_default_steps(run))
        size = max(islands, _fitted_population(run)) if population == "auto" else population
        if size < islands:
            raise InputError(f"algorithm.islands: a population of {size} cannot fill {islands}")
        if (size + (offspring or size)) * customers > _MOST_GENES:
            raise InputError(
                f"algorithm.population: too large: the limit is {_MOST_GENES:,} genes in all"
            )
        run.population_size = size
        self.toolbox = toolbox = assemble(run, parts)
        toolbox.offspring_count = offspring or size
        toolbox.islands, toolbox.migration_interval = islands, migration_interval

    def __call__(self) -> None:
        run_loop(self.toolbox)


def _default_steps(run: Run) -> int:
    scorer = run.scorer
    if scorer.calls_python or not scorer.kernels_decide:
        return _SECONDS_IN_PYTHON * scorer.nominal_rate
    steps = min(max(_STEPS_PER_CUSTOMER * len(run.problem.customers), _FEWEST_STEPS), _MOST_STEPS)
    # A step with costs or limits takes about three times as long; with departures to choose, ten.
    by_model = 1 if not scorer.data.unbounded else 10 if scorer.data.best_departure else 3
    return steps // max(run.slowdown, by_model)


def _fitted_population(run: Run) -> int:
    """As many as the budget can anneal well; larger plans need disproportionately more steps."""
    customers = len(run.problem.customers)
    # A step with reloads is slower, and exchanging whole days of trips is more disruptive.
    reloading = run.scorer.data.has_reloads and sum(each.count for each in run.problem.fleet) > 1
    affordable = run.expected_evaluations / ((240 if reloading else 60) * customers**1.5)
    return max(1, int(min(affordable, _LARGEST_FITTED)))
