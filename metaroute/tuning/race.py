"""Trials race the best setting so far on the same instances and seeds, and drop out once behind."""

from dataclasses import dataclass, field
from itertools import count, cycle, islice
from math import sqrt
from random import Random
from statistics import fmean, median, stdev
from typing import NamedTuple

from metaroute.experiments.planning.grid import Cell, Planner, common_record
from metaroute.experiments.running.jobs import Job, Record
from metaroute.experiments.running.runner import Runner
from metaroute.model.errors import InputError
from metaroute.tuning.space import Values
from metaroute.tuning.spec import UNTUNED, TuningSpec

WORST_FEASIBLE, FAILED = 1.0, 3.0  # losses; those of infeasible runs lie between

_FIRST_SEED = 1_000_000  # far from those that people test on
_FIRST_STAGE, _FEWEST_HEATS, _MOST_HEATS = 3, 4, 48


class Heat(NamedTuple):
    """One run of every trial that gets so far."""

    instance: int
    seed: int


@dataclass(eq=False)
class Trial:
    """A loss is the cost of a run above the untuned config's on that instance, as a share."""

    number: int
    values: Values
    losses: dict[Heat, float] = field(default_factory=dict)
    score: float = FAILED  # the mean loss over all heats; estimated, if it dropped out
    error: str | None = None
    runs_so_far: int = 0  # of the whole tuning, when it ended
    cells: dict[int, Cell] = field(default_factory=dict)


class Race:
    """All that it does follows from the runs' records, so a stored race replays without a run."""

    def __init__(self, spec: TuningSpec, runner: Runner) -> None:
        self._spec, self._runner, self._rng = spec, runner, Random(spec.seed)
        self._planners = [Planner(spec.training, each) for each in spec.training.instances]
        self.heats = self._drawn_heats()
        self._records: dict[tuple[str, int], Record] = {}
        self._usual: dict[int, tuple[float, float]] = {}  # the untuned cost and vehicles
        self.leader = self.untuned = Trial(0, {})
        self._run_untuned()

    @property
    def spent(self) -> int:
        return len(self._records)

    @property
    def room(self) -> int:
        """How many more trials can start, if one of them is to reach the end."""
        first = min(_FIRST_STAGE, len(self.heats))
        return (self._spec.runs - self.spent - len(self.heats) + first) // first

    def _drawn_heats(self) -> list[Heat]:
        """A thirtieth of the budget; or up to a tenth, to take in every instance."""
        runs, size = self._spec.runs, len(self._planners)
        length = min(max(runs // 30, min(size, runs // 10), _FEWEST_HEATS), _MOST_HEATS)
        length -= length % size if length > size and length - length % size >= _FEWEST_HEATS else 0
        first = _FIRST_SEED + _MOST_HEATS * self._spec.seed
        seeds = (seed for seed in count(first) if seed not in self._spec.test.seeds)
        instances = cycle(self._rng.sample(range(size), size))
        return list(islice(map(Heat, instances, seeds), length))

    def _run_untuned(self) -> None:
        trial = self.untuned
        trial.cells = {each.instance: self._cell(trial, each.instance) for each in self.heats}
        records = self._complete([(trial, heat) for heat in self.heats])
        for at in trial.cells:
            own = [record for (_, heat), record in records.items() if heat.instance == at]
            if not (done := [record for record in own if "error" not in record]):
                raise InputError(
                    f"the untuned config fails on {trial.cells[at].instance}: {own[0]['error']}"
                )
            done = [record for record in done if record["feasible"]] or done
            self._usual[at] = (
                median(record["objective"] for record in done),
                median(record["vehicles"] for record in done),
            )
        self._note(records)
        trial.score, trial.runs_so_far = fmean(trial.losses.values()), self.spent

    def run(self, trials: list[Trial]) -> None:
        """In stages that double. The heats come in a new order, so no few decide every race."""
        heats, alive = self._rng.sample(self.heats, len(self.heats)), trials
        done, stage = 0, _FIRST_STAGE
        while alive and done < len(heats):
            alive = [trial for trial in alive if self._prepare(trial, heats[done:stage])]
            self._note(
                self._complete([(each, heat) for heat in heats[done:stage] for each in alive])
            )
            done, stage = min(stage, len(heats)), 2 * stage
            for trial in alive:
                trial.score = self.leader.score + fmean(self._differences(trial))
            affordable = (self._spec.runs - self.spent) // max(1, len(heats) - done)
            alive = sorted(filter(self._keeps_up, alive), key=lambda trial: trial.score)[
                :affordable
            ]
        finishers = [each for each in trials if len(each.losses) == len(heats) and not each.error]
        self.leader = min([self.leader, *finishers], key=lambda trial: trial.score)
        for trial in trials:
            trial.runs_so_far, trial.cells = self.spent, {}

    def _differences(self, trial: Trial) -> list[float]:
        return [loss - self.leader.losses[heat] for heat, loss in trial.losses.items()]

    def _keeps_up(self, trial: Trial) -> bool:
        """It is at most half a standard error behind: new trials are worth more than certainty."""
        differences = self._differences(trial)
        return (
            not trial.error
            and fmean(differences) <= stdev(differences) / sqrt(len(differences)) / 2
        )

    def _cell(self, trial: Trial, instance: int) -> Cell:
        label = f"trial {trial.number}" if trial.number else UNTUNED
        return self._planners[instance].cells([self._spec.variant(label, trial.values)])[0]

    def _prepare(self, trial: Trial, heats: list[Heat]) -> bool:
        """Values that are each valid may still not work together."""
        try:
            for instance in {heat.instance for heat in heats} - trial.cells.keys():
                trial.cells[instance] = self._cell(trial, instance)
        except InputError as error:
            trial.error, trial.score = error.problems[0], FAILED
        return not trial.error

    def _complete(self, entries: list[tuple[Trial, Heat]]) -> dict[tuple[Trial, Heat], Record]:
        cells = [trial.cells[heat.instance] for trial, heat in entries]
        jobs = [Job(cell.parcel, heat.seed) for cell, (_, heat) in zip(cells, entries, strict=True)]
        labels = {cell.parcel.key: cell.label for cell in cells}
        new = [job for job in jobs if (job.parcel.key, job.seed) not in self._records]
        for job, record in self._runner.complete(new, lambda job: labels[job.parcel.key]):
            self._records[job.parcel.key, job.seed] = record | {"trace": None, "config": None}
        return {
            entry: self._measured(cell, self._records[job.parcel.key, job.seed])
            for entry, cell, job in zip(entries, cells, jobs, strict=True)
        }

    def _measured(self, cell: Cell, record: Record) -> Record:
        """Under the untuned model, and feasible only if it is so under both."""
        common = common_record(self._runner.store, cell, record)
        return common | {"feasible": record.get("feasible") and common.get("feasible")}

    def _note(self, records: dict[tuple[Trial, Heat], Record]) -> None:
        for (trial, heat), record in records.items():
            trial.error = trial.error or record.get("error")
            trial.losses[heat] = self._loss(record, trial.cells[heat.instance], heat)

    def _loss(self, record: Record, cell: Cell, heat: Heat) -> float:
        if "error" in record:
            return FAILED
        if not record["feasible"]:
            return WORST_FEASIBLE + 0.5 + 0.5 * record["violation"] / (1 + record["violation"])
        cost, vehicles = self._usual[heat.instance]
        extra = record["vehicles"] - vehicles if cell.case.config.model.vehicles_first else 0
        return min(WORST_FEASIBLE, extra + (record["objective"] - cost) / (abs(cost) or 1))
