"""The instances that an experiment lists: paths, patterns, recipes and tables."""

import glob
import os
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from metaroute.config.case import Source, in_memory, locate_instance
from metaroute.config.generator import Recipe, follow
from metaroute.config.keys.settings import TOP_KEYS
from metaroute.config.keys.validate import Validator
from metaroute.config.yaml.layers import Section, find_file, located
from metaroute.config.yaml.merge import as_list
from metaroute.io.formats.best_known import read_best_known
from metaroute.io.grids.frames import is_data_frame
from metaroute.io.origin import Origin
from metaroute.model.errors import InputError
from metaroute.model.instance import Instance

SHARED_KEYS = tuple(key for key in TOP_KEYS if key not in ("instance", "seed"))

_SOURCE_KEYS = ("path", "generate", "data")
_ENTRY_KEYS = (*_SOURCE_KEYS, "name", "family", "best_known")

_Found = tuple[str, Source, list[Section], Path | None, Path | None]  # as in an entry


@dataclass(frozen=True)
class InstanceEntry:
    name: str
    source: Source
    own_layers: list[Section]  # from the YAML file that it is, if it is one
    settings: Section  # from its entry in the experiment
    family: str | None
    best_known: Any
    plan_file: Path | None
    described_in: Path | None  # the YAML file that it is, if it is one


def read_entries(file: Section, key: str, validator: Validator) -> list[InstanceEntry]:
    entries = []
    for item in as_list(file.get(key)):
        try:
            entries += _entries(item, key, file.origins[key], validator)
        except InputError as error:
            validator.problems += error.problems
    return _distinctly_named(entries)


def _entries(item: Any, key: str, origin: Origin, validator: Validator) -> list[InstanceEntry]:
    if not isinstance(item, Section):
        is_data = isinstance(item, Instance) or is_data_frame(item)
        item = located({"data" if is_data else "path": item}, origin)
    entry = validator.known_keys(item, (*_ENTRY_KEYS, *SHARED_KEYS), key)
    if len(entry.keys() & _SOURCE_KEYS) != 1:
        validator.fault(
            origin,
            key,
            "each is a path, or a mapping with either path or generate (in Python, or data)",
        )
        return []
    found, own_name, family = _found(entry, validator), entry.get("name"), entry.get("family")
    best_known = _best_known(entry, origin)

    def titled(name: str) -> str:
        if own_name is None:
            return name
        return str(own_name) if len(found) == 1 else f"{own_name} {name}"

    return [
        InstanceEntry(
            titled(name),
            source,
            layers,
            entry.without(*_ENTRY_KEYS),
            None if family is None else str(family),
            best_known(name, described_in),
            plan_file,
            described_in,
        )
        for name, source, layers, plan_file, described_in in found
    ]


def _best_known(entry: Section, origin: Origin) -> Callable[[str, Path | None], Any]:
    """By an instance's name and any YAML file, which a table may list by its folder."""
    given = entry.get("best_known")
    if not isinstance(given, str) or not given.lower().endswith(".csv"):
        return lambda *_: given
    costs = read_best_known(origin.locate(_matching(given, origin)[0]))
    return lambda name, file: costs.get(name, costs.get(file.parent.name) if file else None)


def _found(entry: Section, validator: Validator) -> list[_Found]:
    if "data" in entry:
        source = in_memory(entry["data"])
        source = replace(source, name=str(entry.get("name", source.name)))
        return [(source.name, source, [], None, None)]
    if "generate" in entry:
        before = len(validator.problems)
        recipe = validator.section(Recipe, entry["generate"], "generate", entry.origins["generate"])
        if len(validator.problems) > before:
            return []
        instance = follow(recipe)
        return [(instance.name, instance, [], None, None)]
    origin, found = entry.origins["path"], list[_Found]()
    names = _matching(str(entry["path"]), origin)
    for title, name in zip(_titles(names), names, strict=True):
        path, layers = locate_instance(name, origin)
        file = find_file(name, origin, "instance", ("",))
        found.append((title, path, layers, _plan_beside([file, path]), file if layers else None))
    return found


def _titles(names: list[str]) -> list[str]:
    """Files that all have one name go by their folders'."""
    paths = list(map(Path, names))
    by_folder = len({each.stem for each in paths}) == 1 < len({each.parent.name for each in paths})
    return [each.parent.name if by_folder else each.stem for each in paths]


def _plan_beside(sources: list[Path]) -> Path | None:
    """The .sol file of the YAML instance, or else of its data."""
    plans = (each.with_suffix(".sol") for each in sources)
    return next(filter(Path.is_file, plans), None)


def _matching(pattern: str, origin: Origin) -> list[str]:
    for variable in re.findall(r"\$\{?(\w+)", pattern):
        if variable not in os.environ and not origin.locate(pattern).exists():
            raise InputError(
                f"{origin.label}: instances: set the environment variable {variable}, for {pattern}"
            )
    if variables := re.match(r"\$\{?(\w+)\}?(.*)", pattern):  # relative to where it was set
        pattern = os.path.abspath(os.environ.get(variables[1], "")) + variables[2]
    pattern = os.path.expanduser(os.path.expandvars(pattern))
    if not re.search(r"[*?\[]", pattern) or origin.locate(pattern).exists():
        return [pattern]
    found = glob.glob(pattern, root_dir=origin.folder, recursive=True)
    files = sorted(
        name for name in found if not name.endswith(".sol") and origin.locate(name).is_file()
    )
    if not files:
        raise InputError(f"{origin.label}: instances: no file matches {pattern}")
    return files


def _distinctly_named(entries: list[InstanceEntry]) -> list[InstanceEntry]:
    seen: Counter[str] = Counter()
    named = []
    for entry in entries:
        seen[entry.name] += 1
        named.append(
            entry
            if seen[entry.name] == 1
            else replace(entry, name=f"{entry.name} ({seen[entry.name]})")
        )
    return named
