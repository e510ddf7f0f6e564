"""Starting populations."""

from collections.abc import Sequence
from pathlib import Path
from random import Random
from typing import Annotated, Any

from metaroute.engine.editing.editor import Editor
from metaroute.extension.component import component
from metaroute.extension.fields import Uses
from metaroute.io.output.plans import read_plan
from metaroute.search.run import Run

Chromosomes = list[Sequence[Any]]


@component("initial", "random")
def at_random(count: int, rng: Random, run: Run) -> Chromosomes:
    """Random orders of the customers, as in the paper."""
    return [run.genome.chromosome.random(rng) for _ in range(count)]


@component("initial")
class Insertion:
    """Plans built by cheapest insertion, each taking the customers in another order."""

    def __init__(self, run: Run) -> None:
        self._run, self._editor = run, Editor(run.scorer, anneals=False)

    def __call__(self, count: int, rng: Random) -> Chromosomes:
        built: Chromosomes = []
        encode = self._run.genome.chromosome.from_plan
        while len(built) < count:
            out_of_time = bool(built) and self._run.finished
            built.append(built[-1] if out_of_time else encode(self._editor.construct(rng)))
        return built


@component("initial", "plan")
class FromPlan:
    """Your plan (.sol or result.json) and others; the result is never worse than your plan."""

    def __init__(
        self, run: Run, *, path: Path, others: Annotated[Any, Uses("initial")] = "random"
    ) -> None:
        self._run, self._plan, self._others = run, read_plan(path, run.problem), others.build(run)

    def __call__(self, count: int, rng: Random) -> Chromosomes:
        self._run.offer(self._plan)  # as it is: a decoder may cut its genes into other trips
        return [self._run.encode(self._plan), *self._others(count - 1, rng)]
