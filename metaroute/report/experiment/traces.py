"""traces.csv: every run's best cost at the same evaluations, as IOHanalyzer needs it."""

from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np

from metaroute.experiments.findings.results import Results

TRACE_COLUMNS = (
    *("evaluations", "objective", "function_id", "variant", "dimension", "run"),
    *("instance", "seed", "seconds"),
)
_POINTS = 50  # evenly spaced, and as many again on a logarithmic scale


def trace_rows(results: Results) -> Iterator[list[Any]]:
    """The objective is infinite until a run is feasible. `seconds` is when it was reached."""
    for number, instance in enumerate(results.instances, 1):
        cells = {variant: results.outcomes[instance, variant] for variant in results.variants}
        spent = [each.row["evaluations"] or 1 for runs in cells.values() for each in runs.values()]
        last = max(spent, default=1)
        spaced = np.r_[np.linspace(1, last, _POINTS), np.geomspace(1, last, _POINTS)]
        points = np.unique(spaced.round().astype(int))
        for variant, outcomes in cells.items():
            size = results.cells[instance, variant]["customers"]
            for run, (seed, outcome) in enumerate(outcomes.items(), 1):
                known = [(None, inf), *outcome.trace[:, 1:].tolist()]
                reached = outcome.trace[:, 0].searchsorted(points, "right").tolist()
                for evaluations, at in zip(points.tolist(), reached, strict=True):
                    seconds, objective = known[at]
                    yield [
                        evaluations,
                        objective,
                        number,
                        variant,
                        size,
                        run,
                        instance,
                        seed,
                        seconds,
                    ]
