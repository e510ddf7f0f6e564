"""Reading a saved result back."""

import csv
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from glob import escape
from math import isclose
from pathlib import Path
from typing import Any

from deap.tools import Logbook

from metaroute.config.case import Case, InstanceLike, PathLike, load_case
from metaroute.config.keys.settings import TravelSettings
from metaroute.config.keys.validate import Validator
from metaroute.config.yaml.layers import MATRIX_KEYS, Section
from metaroute.config.yaml.merge import expand
from metaroute.config.yaml.text import load_yaml
from metaroute.engine.simulation import costed
from metaroute.io.files import read_bytes, shown
from metaroute.io.folders import finish_saving
from metaroute.io.output.plans import read_holds, read_plan
from metaroute.io.output.results import costing_record
from metaroute.io.output.snapshot import read_snapshot
from metaroute.model.errors import InputError, refuse
from metaroute.model.instance import Instance
from metaroute.result import Result
from metaroute.search.incumbent import TracePoint

_LOGGED_WORDS = {"": None, "True": True, "False": False}


def load_result(folder: PathLike, instance: "InstanceLike | None" = None) -> Result:
    """Read a folder that `Result.save` or `--out` wrote. Its config's plugins run, to cost it.

    A folder of 0.1.0 holds no instance. Give that, unless it is bundled, or lies under its own
    name in or beside the folder or in the working folder.
    """
    folder = Path(folder).absolute()
    folder = folder.parent if folder.name == "result.json" else folder
    finish_saving(folder)
    stored, config = _stored(folder / "result.json"), load_yaml(folder / "config.yaml")
    trace: list[Any] = []
    if instance is not None:
        case = load_case(instance, expand(config))
    elif snapshot := read_snapshot(folder):
        case, trace = _from_snapshot(snapshot[0], config), snapshot[1]
    else:
        case = _by_name(folder, stored, config)
    holds = read_holds(folder / "result.json") if "replans" in stored else None
    bare = Result(case, costed(case, read_plan(folder / "result.json", case.problem), holds))
    if not _is_same_cost(bare, stored):  # its times were kept, or an earlier release chose them
        with suppress(InputError):
            kept = Result(case, costed(case, bare.plan, read_holds(folder / "result.json")))
            bare = kept if _is_same_cost(kept, stored) else bare
    search = {key: stored[key] for key in stored.keys() - costing_record(bare.costing).keys()}
    notes = search.pop("notes", [])
    implied = replace(bare, search=search)._as_stored().notes
    remarks = [note for note in notes if note not in implied]
    if search:
        search["notes"], remarks = remarks, []
    if not _is_same_cost(bare, stored):
        remarks.append(
            f"it was saved with objective {stored['objective']:.10g}, but costs"
            f" {bare.objective:.10g} now: the instance or a plugin differs, or a toolbox had an"
            " objective of its own"
        )
    logbook = _logbook(folder / "logbook.csv") if search else Logbook()
    points = [TracePoint(*each) for each in trace]
    return Result(case, bare.costing, search, logbook, points, remarks)._as_stored()


def _stored(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise InputError(f"{shown(path.parent)}: holds no result.json; `solve --out` makes one")
    try:
        stored = json.loads(path.read_bytes())
        return stored | {
            "objective": float(stored["objective"]),
            "instance": str(stored["instance"]),
        }
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{shown(path)}: is not a result ({error!r:.100})") from error


def _is_same_cost(result: Result, stored: dict[str, Any]) -> bool:
    return isclose(result.objective, stored["objective"], rel_tol=1e-9)


def _from_snapshot(instance: Instance, config: Section) -> Case:
    """It holds the matrices, whose files may be gone; the config goes on naming those."""
    validator, travel = Validator(), config.get("travel")
    if not isinstance(travel, Section):
        return load_case(instance, expand(config))
    as_saved = validator.section(TravelSettings, travel, "travel", config.origins["travel"])
    refuse(validator.problems)
    config["travel"] = travel.without(*MATRIX_KEYS)
    case = load_case(instance, expand(config))
    return replace(case, config=replace(case.config, travel=as_saved))


def _by_name(folder: Path, stored: dict[str, Any], config: Section) -> Case:
    for candidate in _namesakes(folder, stored["instance"]):
        with suppress(InputError):
            case = load_case(candidate, expand(config))
            plan = read_plan(folder / "result.json", case.problem)
            if _is_same_cost(Result(case, costed(case, plan)), stored):
                return case
    raise InputError(
        f"{shown(folder)}: was saved without its instance, and no '{stored['instance']}' nearby"
        " gives its cost; give the instance, as in load_result(folder, 'places.csv')"
    )


def _namesakes(folder: Path, name: str) -> Iterator[PathLike]:
    for place in (folder, folder.parent, Path.cwd()):
        yield from sorted(place.glob(f"{escape(Path(name).name)}.*"))
    yield name


def _logbook(path: Path) -> Logbook:
    logbook = Logbook()
    if path.is_file():
        lines = read_bytes(path).decode("utf-8-sig", "replace").splitlines()
        for row in csv.DictReader(lines):
            logbook.record(**{key: _logged(text) for key, text in row.items() if key})
    return logbook


def _logged(text: str) -> Any:
    for number in (int, float):
        with suppress(ValueError, TypeError):
            return number(text)
    return _LOGGED_WORDS.get(text, text)
