"""Finding components: built in, imported, installed, or in the plugin files a config names."""

import copyreg
import hashlib
import importlib
import linecache
import os
import pickle
import pkgutil
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib.metadata import entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from metaroute.config.component import (
    FILE_MODULE_PREFIX,
    IMPORTED,
    OPTIONAL_KINDS,
    Catalogue,
    Component,
    collecting,
)
from metaroute.config.layers import Origin
from metaroute.config.stock import stock_component
from metaroute.io.files import bundled_folder, read_bytes, shown
from metaroute.io.text import decode
from metaroute.model.errors import InputError, PluginError, suggest

ENTRY_POINT_GROUP = "metaroute.plugins"
_BUILT_IN_PACKAGE = "metaroute.components"
_CONTENT = "__content__"  # of a plugin file, in its module


class Registry:
    """The components that one config can name."""

    def __init__(self, plugins: Iterable[tuple[str, Origin]] = ()) -> None:
        _import_built_in_and_installed()
        self.plugins: list[str] = []  # absolute paths and module names
        files = [file for name, origin in plugins if (file := self._import_or_locate(name, origin))]
        self._catalogue = Catalogue(dict(IMPORTED.entries))
        for file in dict.fromkeys(files):
            self._add_file(file)

    def _import_or_locate(self, name: str, origin: Origin) -> Path | None:
        for path in (
            origin.locate(name),
            origin.locate(f"{name}.py"),
            bundled_folder("plugins") / f"{name}.py",
        ):
            if os.path.isfile(path):
                return path
        if name.endswith(".py") or not all(part.isidentifier() for part in name.split(".")):
            raise InputError(f"{origin.label}: plugins: no such file: {shown(origin.locate(name))}")
        with _loading(f"{origin.label}: plugin '{name}'"):
            importlib.import_module(name)
        self.plugins.append(name)
        return None

    def _add_file(self, path: Path) -> None:
        self.plugins.append(str(path))
        for each in _run_plugin_file(str(path), read_bytes(path)).entries.values():
            known = self._catalogue.entries.get((each.kind, each.name))
            if (
                known is None
                or known.location != each.location
                or known.target.__qualname__ != each.target.__qualname__
            ):
                self._catalogue.add(each)
            self._catalogue.entries[each.kind, each.name] = (
                each  # the file may also have been imported
            )

    def of_kind(self, kind: str) -> list[Component]:
        return [each for each in self._catalogue.entries.values() if each.kind == kind]

    def find(self, kind: str, name: str) -> Component:
        peers = _peers() if kind == "algorithm" else {}
        if name in peers and (kind, name) not in self._catalogue.entries:
            self._add_file(peers[name])
        if (kind, name) not in self._catalogue.entries and "." in name:
            self._catalogue.add(_imported_component(kind, name))
        if (kind, name) in self._catalogue.entries:
            return self._catalogue.entries[kind, name]
        if kind == "algorithm" and name in ("ga", "sa-ga", "memetic"):
            raise InputError(f"'{name}' is a preset: write 'extends: {name}', or give -c {name}")
        names = [each.name for each in self.of_kind(kind)] + ["none"] * (kind in OPTIONAL_KINDS)
        raise InputError(f"unknown {kind} '{name}'; {suggest(name, {*names, *peers})}")


@cache
def _peers() -> dict[str, Path]:
    """The bundled peer solvers, which load when they are named."""
    files = bundled_folder("plugins").glob("peer_*.py")
    return {file.stem.removeprefix("peer_"): file for file in files}


@cache
def _import_built_in_and_installed() -> None:
    for module in pkgutil.iter_modules(importlib.import_module(_BUILT_IN_PACKAGE).__path__):
        importlib.import_module(f"{_BUILT_IN_PACKAGE}.{module.name}")
    for entry_point in entry_points(group=ENTRY_POINT_GROUP):
        with _loading(f"the installed plugin '{entry_point.value}'"):
            entry_point.load()


@lru_cache(maxsize=64)
def _run_plugin_file(path: str, content: bytes) -> Catalogue:
    """Cached by content, so an edited file is run again and an unchanged one is not."""
    module = ModuleType(
        FILE_MODULE_PREFIX + hashlib.sha256(path.encode() + content).hexdigest()[:12]
    )
    module.__file__, vars(module)[_CONTENT] = path, content
    sys.modules[module.__name__] = module
    source = decode(content, path).text
    linecache.cache[path] = (len(source), None, source.splitlines(keepends=True), path)
    with collecting() as catalogue, _loading("the plugin", path):
        exec(compile(source, path, "exec"), vars(module))
    return catalogue


@contextmanager
def _loading(what: str, path: str | None = None) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        frames = [
            frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename == path
        ]
        line = frames[-1].lineno if frames else getattr(error, "lineno", None)
        if isinstance(error, PluginError) and (not path or str(error).startswith(path)):
            raise
        where = f"{shown(Path(path))}, line {line}: " if path else ""
        raise PluginError(
            f"{where}{what} failed to load: {type(error).__name__}: {error}"
        ) from error


def _imported_component(kind: str, path: str) -> Component:
    module, _, name = path.rpartition(".")
    with _loading(f"the import path '{path}'"):
        members = vars(importlib.import_module(module))
    if not callable(members.get(name)):
        public = [each for each in members if not each.startswith("_") and callable(members[each])]
        raise InputError(f"{module} has no '{name}'; {suggest(name, public)}")
    if module.split(".")[0] == "deap":
        return stock_component(kind, path, members[name])
    imported = Component(kind, path, members[name])
    imported.check_signature()
    return imported


def _reduced(component: Component) -> tuple[Any, ...]:
    """A pickled component carries its plugin file, or its code if it has no module to import."""
    module = sys.modules.get(component.target.__module__)
    if hasattr(module, _CONTENT):
        file = getattr(module, "__file__", ""), getattr(module, _CONTENT)
        return _from_file, (*file, component.kind, component.name)
    fields = component.encodings, component.kernel
    return _from_code, (
        component.kind,
        component.name,
        cloudpickle.dumps(component.target),
        *fields,
    )


def _from_file(path: str, content: bytes, kind: str, name: str) -> Component:
    return _run_plugin_file(path, content).entries[kind, name]


@lru_cache(maxsize=256)
def _from_code(kind: str, name: str, code: bytes, *fields: Any) -> Component:
    return Component(kind, name, pickle.loads(code), *fields)


copyreg.pickle(Component, _reduced)
