"""Every instance with every variant, validated before anything runs; and running them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from metaroute.config.case import Case, assemble_case
from metaroute.experiments.digests import digest
from metaroute.experiments.jobs import Job, Parcel, Record, measures, pack, plan_in
from metaroute.experiments.keys import instance_digest, model_key, search_settings
from metaroute.experiments.references import find_reference
from metaroute.experiments.runner import Runner, check_runnable
from metaroute.experiments.spec import InstanceEntry, Spec, Variant
from metaroute.experiments.store import recosting_name
from metaroute.io.instances import read_instance
from metaroute.io.sketch import sketch_of
from metaroute.model.errors import InputError, refuse
from metaroute.search.budget import DEFAULT_EVALUATIONS
from metaroute.search.solver import check_possible


@dataclass(frozen=True)
class Cell:
    """One instance under one variant."""

    instance: str
    variant: str
    case: Case
    parcel: Parcel
    common: (
        Case | None
    )  # the same under the model that all variants are compared by, if theirs differ
    common_key: str | None

    @property
    def label(self) -> str:
        return f"{self.instance}, {self.variant}"


def plan_cells(spec: Spec) -> list[Cell]:
    cells, problems = [], []
    for entry in spec.instances:
        try:
            cells += _instance_cells(spec, entry)
        except InputError as error:
            problems += error.problems
    refuse(problems)
    return cells


def _instance_cells(spec: Spec, entry: InstanceEntry) -> list[Cell]:
    read_once: dict[str, Any] = {}

    def read(path: Path, options: Any) -> Any:
        if repr(options) not in read_once:
            read_once[repr(options)] = read_instance(path, options)
        return read_once[repr(options)]

    def assemble(variant: Variant) -> Case:
        return _with_budget(assemble_case(entry.source, spec.layers(entry, variant), read))

    cases = _each(spec.variants, assemble)
    if len({repr(search_settings(case)["stop"]) for case in cases}) > 1:
        raise InputError(
            f"{entry.name}: the variants' budgets differ; give the experiment one `stop` for all"
        )
    standard = assemble(spec.compare_under) if spec.compare_under else cases[0]
    models_differ = len({model_key(case) for case in (*cases, standard)}) > 1

    def cell(pair: tuple[Variant, Case]) -> Cell:
        variant, case = pair
        try:
            check_possible(case)
            check_runnable(case)
        except InputError as error:
            named = (
                each if each.startswith(case.problem.name) else f"variant '{variant.label}': {each}"
                for each in error.problems
            )
            raise InputError(*named) from error
        if not models_differ:
            return Cell(entry.name, variant.label, case, pack(case), None, None)
        # The fleet stays the variant's own: a plan means nothing without its vehicles.
        common = replace(standard, config=replace(standard.config, fleet=case.config.fleet))
        return Cell(entry.name, variant.label, case, pack(case), common, model_key(standard))

    _each(cases, lambda case: case.problem)
    return _each(list(zip(spec.variants, cases, strict=True)), cell)


def _each(items: list[Any], function: Callable[[Any], Any]) -> list[Any]:
    """As `map`, but with the problems of all the items in one error."""
    results, problems = [], []
    for item in items:
        try:
            results.append(function(item))
        except InputError as error:
            problems += error.problems
    refuse(problems)
    return results


def _with_budget(case: Case) -> Case:
    """Left to themselves, algorithms would each choose their own."""
    stop = case.config.stop
    if stop.evaluations or stop.seconds or stop.generations:
        return case
    return replace(
        case,
        config=replace(
            case.config, stop=stop.model_copy(update={"evaluations": DEFAULT_EVALUATIONS})
        ),
    )


def manifest(spec: Spec, cells: list[Cell]) -> Record:
    """All that a report needs beside the runs, so it reads no input and runs no plugin."""
    standard = spec.compare_under or spec.variants[0]
    plan_files = {each.name: each.plan_file for each in spec.instances}
    return {
        "title": spec.title,
        "seeds": spec.seeds,
        "instances": [{"name": each.name, "family": each.family} for each in spec.instances],
        "variants": [
            {"label": each.label, "base": each.base, "point": each.point} for each in spec.variants
        ],
        "comparisons": spec.comparisons,
        "compare_under": standard.label,
        "cells": [
            _cell_entry(cell, spec.best_known.get(cell.instance), plan_files[cell.instance])
            for cell in cells
        ],
        "doubts": list(
            dict.fromkeys(
                f"On {cell.instance}, {doubt}." for cell in cells for doubt in cell.case.doubts
            )
        ),
    }


def _cell_entry(cell: Cell, best_known: float | None, plan_file: Path | None) -> Record:
    """A given `best_known` is under the common model."""
    is_common = cell.common_key in (None, model_key(cell.case))
    own = find_reference(cell.case, best_known if is_common else None, plan_file)
    common = find_reference(cell.common, best_known, plan_file) if cell.common else own
    return {
        "instance": cell.instance,
        "variant": cell.variant,
        "key": cell.parcel.key,
        "customers": len(cell.case.problem.customers),
        "homes": [vehicle.depot for vehicle in cell.case.problem.fleet],
        "ends": [vehicle.ends_at for vehicle in cell.case.problem.fleet],
        "sketch": _sketch_name(cell.case),
        "config": search_settings(cell.case, lambda path: path.name),
        "best_known": own.cost,
        "own_reference": own.kind,
        "has_solution_file": plan_file is not None,
        "common_key": cell.common_key,
        "common_model": (
            search_settings(cell.common, lambda path: path.name)["model"] if cell.common else None
        ),
        "common_best_known": common.cost,
        "reference": common.kind,
    }


def _sketch_name(case: Case) -> str:
    depots = [case.problem.places[depot].id for depot in case.problem.depots]
    return f"sketches/{digest(instance_digest(case.instance), depots)}"


def run_cells(spec: Spec, cells: list[Cell], runner: Runner) -> None:
    """Variants take turns, so that a noisy machine slows them alike."""
    store = runner.store
    for name, cell in {_sketch_name(cell.case): cell for cell in cells}.items():
        if store.read(name) is None:
            store.write(name, sketch_of(cell.case.problem))
    store.write("manifest", manifest(spec, cells))
    by_key: dict[str, list[Cell]] = {}
    for cell in cells:
        by_key.setdefault(cell.parcel.key, []).append(cell)
    width = len(spec.variants)
    jobs = [
        Job(cell.parcel, seed)
        for at in range(0, len(cells), width)
        for seed in spec.seeds
        for cell in cells[at : at + width]
    ]
    for job, record in runner.complete(jobs, lambda job: by_key[job.parcel.key][0].label):
        for cell in by_key[job.parcel.key]:
            if cell.common and cell.common_key and "error" not in record:
                name = recosting_name(record, cell.common_key)
                if store.read(name) is None:
                    store.write(name, _recosted(cell.common, record))


def _recosted(common: Case, record: Record) -> Record:
    try:
        return measures(common.cost(plan_in(record)))
    except InputError as error:
        return {"error": str(error)}
