"""How the outcome follows the keys of a grid, with every run priced under its own model."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np

from metaroute.experiments.findings import statistics
from metaroute.experiments.findings.results import Outcome, Results
from metaroute.experiments.findings.statistics import Interval

Runs = list[Outcome]


@dataclass(frozen=True)
class Effect:
    """The mean departure from each instance's own mean, of the feasible runs at one level."""

    mean: float | None
    interval: Interval


@dataclass(frozen=True)
class Level:
    key: str
    value: Any
    runs: int
    feasible: int
    cost: Effect  # in percent
    satisfaction: Effect  # in percentage points


class Sensitivity:
    def __init__(self, results: Results, instances: list[str]) -> None:
        self.results, self.instances = results, instances
        self._variants = results.manifest["variants"]
        self.bases: list[str] = list(dict.fromkeys(each["base"] for each in self._variants))
        levels = {
            key: list(
                {str(each["point"][key]): each["point"][key] for each in self._variants}.values()
            )
            for key in self._variants[0]["point"]
        }
        self.levels = {
            key: sorted(values) if _are_numbers(values) else values
            for key, values in levels.items()
            if len(values) > 1
        }
        self.numeric_keys = [key for key, values in self.levels.items() if _are_numbers(values)]

    def runs(self, instance: str, key: str, value: Any, base: str | None = None) -> Runs:
        """At this level, whatever the other keys are."""
        return [
            run
            for each in self._variants
            if str(each["point"][key]) == str(value) and base in (None, each["base"])
            for run in self.results.outcomes[instance, each["label"]].values()
        ]

    def part_names(self, instance: str) -> list[str]:
        """Those that cost something in any run."""
        runs = self._all_runs(instance)
        return list(
            dict.fromkeys(name for run in runs for name, cost in run.own_parts.items() if cost)
        )

    def _all_runs(self, instance: str) -> Runs:
        cells = (self.results.outcomes[instance, variant] for variant in self.results.variants)
        return [run for runs in cells for run in runs.values()]

    def main_effects(self) -> Iterator[Level]:
        means = {
            (instance, measure): fmean(run.row[measure] for run in runs)
            for instance in self.instances
            for measure in ("objective", "satisfaction")
            if (runs := feasible(self._all_runs(instance)))
        }

        def cost(row: dict[str, Any]) -> float:
            usual = means[row["instance"], "objective"]
            return 100 * (row["objective"] - usual) / (abs(usual) or 1)

        def satisfaction(row: dict[str, Any]) -> float:
            return 100 * (row["satisfaction"] - means[row["instance"], "satisfaction"])

        for key, values in self.levels.items():
            for value in values:
                runs = [run for each in self.instances for run in self.runs(each, key, value)]
                effects = (_effect(feasible(runs), each) for each in (cost, satisfaction))
                yield Level(key, value, len(runs), len(feasible(runs)), *effects)


def feasible(runs: Runs) -> Runs:
    """Under their own models."""
    return [run for run in runs if run.row["feasible"]]


def _are_numbers(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _effect(runs: Runs, measure: Callable[[dict[str, Any]], float]) -> Effect:
    by_seed: dict[int, list[float]] = {}
    for run in runs:
        by_seed.setdefault(run.row["seed"], []).append(measure(run.row))
    means = np.array(list(map(fmean, by_seed.values())))
    return Effect(float(means.mean()) if runs else None, statistics.mean_interval(means))
