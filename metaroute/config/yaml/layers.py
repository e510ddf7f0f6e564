"""Settings as plain data that remembers where each key was written."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from metaroute.io.files import bundled_folder
from metaroute.io.grids.frames import frame_of
from metaroute.io.origin import Origin
from metaroute.model.errors import InputError, suggest

# The keys under `travel`, with the names of their matrices in an instance.
MATRIX_KEYS = {"distances": "distance", "times": "time", "costs": "cost", "roads": "road"}


class Section(dict[str, Any]):
    """A mapping with the origin of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.origins: dict[str, Origin] = {}

    def put(self, key: str, value: Any, origin: Origin) -> None:
        self[key], self.origins[key] = value, origin

    def keeping(self, keys: Iterable[str]) -> "Section":
        wanted, kept = set(keys), Section()
        for key, value in self.items():
            if key in wanted:
                kept.put(key, value, self.origins[key])
        return kept

    def without(self, *keys: str) -> "Section":
        return self.keeping(self.keys() - set(keys))


def located(value: Any, origin: Origin) -> Any:
    """Plain data as sections, all from one origin."""
    if isinstance(value, list | tuple):
        return [located(item, origin) for item in value]
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, Section) or not isinstance(value, Mapping):
        return str(value) if isinstance(value, Path) else value
    section = Section()
    for key, item in value.items():
        section.put(str(key), located(item, origin), origin)
    if isinstance(travel := section.get("travel"), Section):
        for key in travel.keys() & MATRIX_KEYS:
            travel[key] = frame_of(travel[key], f"travel.{key}")
    return section


def keys_written(layers: Iterable[Section], section: str) -> set[str]:
    """Those that a user has set: not a bundled config, or a saved one, which spells out all."""
    bundled = bundled_folder("configs").resolve()
    return {
        key
        for layer in layers
        if isinstance(own := layer.get(section), Section)
        and not ("format" in layer and own.get("inherit") is False)
        for key, origin in own.origins.items()
        if not origin.folder.resolve().is_relative_to(bundled)
    }


def listed(value: Any) -> Any:
    """An array, a Series or a range as a list, where a list is expected."""
    if isinstance(value, range):
        return list(value)
    return value.tolist() if hasattr(value, "tolist") else value


def setting(key: str, value: Any, origin: Origin) -> Section:
    """The layer that sets one dotted key."""
    for part in reversed(key.split(".")):
        value = located({part: value}, origin)
    return value


def find_file(
    name: str | os.PathLike[str], origin: Origin, what: str, subfolders: tuple[str, ...]
) -> Path:
    """A path, or else the name of a file that comes with metaroute."""
    path = origin.locate(name)
    if os.path.exists(path) and not path.is_dir():
        return path
    folders = [bundled_folder("configs") / subfolder for subfolder in subfolders]
    bundled = {file.stem: file for folder in folders for file in folder.glob("*.yaml")}
    if what == "instance":
        bundled = {
            stem: file for stem, file in bundled.items() if file.with_suffix(".csv").exists()
        }
    if str(name) in bundled:
        return bundled[str(name)]
    prefix = f"{origin.label}: " if origin.label else ""
    raise InputError(f"{prefix}no such file or bundled {what}: '{name}'; {suggest(name, bundled)}")
