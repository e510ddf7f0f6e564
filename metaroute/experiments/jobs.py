"""A run as a parcel that any process can carry out."""

import os
import pickle
import platform
import tempfile
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from importlib.metadata import PackageNotFoundError, version
from math import log
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from metaroute import __version__
from metaroute.config.case import Case, assemble_case, user_layers
from metaroute.config.component import IMPORTED, Component
from metaroute.config.registry import Registry
from metaroute.experiments.digests import digest
from metaroute.experiments.keys import key_without_columns, run_key, search_settings
from metaroute.io.files import read_bytes
from metaroute.model.costing import Costing
from metaroute.model.errors import InputError
from metaroute.model.plan import Plan, Route
from metaroute.search.incumbent import TracePoint
from metaroute.search.run import Run
from metaroute.search.solver import search

Record = dict[str, Any]

STORE_FORMAT = 1
_STRETCHES, _EARLY_GROWTH = 400, 1.2  # a trace is kept this finely, and more so at its start
_LIBRARIES = ("deap", "numba", "numpy", "scipy", "pyvrp", "ortools")


@dataclass(frozen=True)
class Parcel:
    """A case without its seed. It refers to no file that it does not carry."""

    key: str
    content: bytes
    key_without_columns: str


class Job(NamedTuple):
    parcel: Parcel
    seed: int


def pack(case: Case) -> Parcel:
    files: dict[str, bytes] = {}

    def carry(path: Path) -> str:
        if path.is_file():
            files[str(path)] = read_bytes(path)
        return str(path)

    plugins = [each.component for each in case.config.choices if not each.component.built_in]
    defined_here = [
        (each.kind, each.name, each.target, each.encodings)
        for each in plugins
        if IMPORTED.entries.get((each.kind, each.name)) is each
    ]
    instance = replace(case.instance, settings={})
    try:
        content = cloudpickle.dumps((instance, search_settings(case, carry), files, defined_here))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"a component cannot be sent to the workers ({error}); put it in a plugin file"
        ) from error
    return Parcel(run_key(case), content, key_without_columns(case))


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="metaroute-")


@lru_cache(maxsize=8)
def _unpack(parcel: Parcel) -> tuple[Case, dict[str, Any], dict[str, str]]:
    """The case, its settings, and where each carried file is on this machine."""
    instance, settings, files, defined_there = pickle.loads(parcel.content)
    local = {}
    for path, content in files.items():
        if not (os.path.isfile(path) and Path(path).read_bytes() == content):
            copy = Path(_scratch().name, digest(content), os.path.basename(path))
            copy.parent.mkdir(exist_ok=True)
            copy.write_bytes(content)
            local[path] = str(copy)
    Registry()  # loads the built-ins, which a plugin may take the place of
    before = dict(IMPORTED.entries)
    IMPORTED.entries.update({(each[0], each[1]): Component(*each) for each in defined_there})
    try:
        return assemble_case(instance, user_layers(_relocated(settings, local))), settings, local
    finally:  # a long-lived worker must not mix them into another experiment
        for kind, name, *_ in defined_there:
            if (kind, name) in before:
                IMPORTED.entries[kind, name] = before[kind, name]
            else:
                IMPORTED.entries.pop((kind, name), None)


def _relocated(value: Any, local: dict[str, str]) -> Any:
    if isinstance(value, dict):
        return {key: _relocated(item, local) for key, item in value.items()}
    if isinstance(value, list):
        return [_relocated(item, local) for item in value]
    return local.get(value, value) if isinstance(value, str) else value


def carry_out(job: Job) -> Record:
    """Never raises: a failure is a record with an `error`."""
    local: dict[str, str] = {}
    try:
        case, settings, local = _unpack(job.parcel)
        run = Run(case, job.seed)
        plan = search(run)
        return {
            **_header(job),
            **measures(case.cost(plan)),
            **run.summary(),
            "plan": plan.routes,
            "trace": _thinned(run),
            "config": settings,
            "versions": _versions(),
        }
    except Exception as error:
        message = (
            str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        )
        for path, copy in local.items():
            message = message.replace(copy, path)
        return failure(job, message)


def _header(job: Job) -> Record:
    return {"format": STORE_FORMAT, "key": job.parcel.key, "seed": job.seed}


def failure(job: Job, message: str) -> Record:
    return {**_header(job), "error": message}


def measures(costing: Costing) -> Record:
    return {
        "objective": costing.objective,
        "feasible": costing.feasible,
        "violation": costing.violation,
        "satisfaction": costing.satisfaction,
        "total_cost": costing.total_cost,
        "penalty": costing.penalty,
        "transport": costing.transport_cost,
        "waiting": costing.waiting_cost,
        "fixed": costing.fixed_cost,
        "time": costing.time_cost,
        "unserved_cost": costing.unserved_cost,
        "unserved": len(costing.unserved),
        "terms": costing.terms,
        "distance": costing.total_distance,
        "vehicles": len(costing.shifts),
        "trips": len(costing.trips),
    }


def plan_in(record: Record) -> Plan:
    return Plan(tuple(Route(type_, tuple(map(tuple, trips))) for type_, trips in record["plan"]))


def _thinned(run: Run) -> list[list[Any]]:
    """The last point in each short stretch of the run, and the first feasible one."""
    trace, is_timed = run.incumbent.trace, bool(run.budget.limits.seconds)
    length = run.seconds if is_timed else run.evaluations

    def stretch(point: TracePoint) -> tuple[int, int]:
        share = (point.seconds if is_timed else point.evaluations) / (length or 1)
        return int(share * _STRETCHES), int(log(share + 1e-9, _EARLY_GROWTH))

    return [
        [point.evaluations, round(point.seconds, 5), point.objective, point.feasible]
        for at, point in enumerate(trace)
        if at in (0, len(trace) - 1)
        or stretch(point) != stretch(trace[at + 1])
        or point.feasible != trace[at - 1].feasible
    ]


@cache
def _versions() -> dict[str, str]:
    found = {"python": platform.python_version(), "metaroute": __version__}
    for library in _LIBRARIES:
        try:
            found[library] = version(library)
        except PackageNotFoundError:
            continue
    return found
