"""A study's searches go through the experiment executor: in parallel, stored and resumable."""

import tempfile
from collections.abc import Hashable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

from metaroute.config.case import Case, PathLike
from metaroute.engine.simulation import costed
from metaroute.experiments.running.jobs import Job, pack, plan_in
from metaroute.experiments.running.runner import Runner, check_runnable, running
from metaroute.experiments.running.watcher import Watcher
from metaroute.experiments.storing.keys import run_key
from metaroute.experiments.storing.store import Store
from metaroute.model import rules
from metaroute.model.errors import InputError
from metaroute.model.rules.rule import Trait
from metaroute.result import Result

Key = TypeVar("Key", bound=Hashable)

STUDY_FORMAT = 1
# A study changes a case's customers, fleet or prices. These rules keep their meaning through that.
OF_STUDIES = (
    *(Trait.ONE_ROUTE, rules.FLOOR, rules.OPTIONAL, rules.VEHICLES_FIRST, rules.CHOOSE_DEPOTS),
    *(rules.OWN_OBJECTIVE, rules.OWN_CONSTRAINTS),
)
_SEARCH_FIELDS = ("seed", "evaluations", "seconds", "stopped_by", "optimal", "lower_bound")


@contextmanager
def session(out: PathLike | None, jobs: int | None, watcher: Watcher | None) -> Iterator[Runner]:
    """Without a folder, the runs are kept only while the study lasts."""
    with ExitStack() as stack:
        folder = Path(out or stack.enter_context(tempfile.TemporaryDirectory(prefix="metaroute-")))
        yield stack.enter_context(running(Store(folder.absolute()), jobs, None, watcher))


def solve_all(runner: Runner, cases: Mapping[Key, Case]) -> dict[Key, Result]:
    """Largest first, so that the workers finish together."""
    largest_first = sorted(cases, key=lambda key: -len(cases[key].problem.customers))
    run_key(cases[largest_first[0]])  # it holds the plugins' identities, before any has been called
    check_runnable(cases[largest_first[0]])
    jobs = {key: Job(pack(cases[key]), cases[key].config.seed) for key in largest_first}
    labels = {job.parcel.key: cases[key].problem.name for key, job in jobs.items()}
    records = {
        (job.parcel.key, job.seed): record
        for job, record in runner.complete(list(jobs.values()), lambda job: labels[job.parcel.key])
    }
    results = {}
    for key, case in cases.items():
        record = records[jobs[key].parcel.key, jobs[key].seed]
        if "error" in record:
            raise InputError(f"{case.problem.name}: {record['error']}")
        search = {field: record[field] for field in _SEARCH_FIELDS if field in record}
        results[key] = Result(case, costed(case, plan_in(record)), search, trace=record["trace"])
    return results
