"""Finding components: built in, imported, installed, or in the plugin files a config names."""

import copyreg
import importlib
import os
import pkgutil
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from metaroute.extension.component import IMPORTED, Catalogue, Component, Declared
from metaroute.extension.copying import pickled, unpickled
from metaroute.extension.kinds import OPTIONAL_KINDS, PLAN_TWINS
from metaroute.extension.plugin_files import import_afresh, loading, plugin_file_of, run_plugin_file
from metaroute.extension.stock import stock_component
from metaroute.io.files import bundled_folder, read_bytes, shown
from metaroute.io.origin import Origin
from metaroute.model.errors import InputError, suggest
from metaroute.moved import first_path

ENTRY_POINT_GROUP = "metaroute.plugins"
_BUILT_IN_PACKAGE = "metaroute.components"
_preferred: ContextVar[tuple[Component, ...]] = ContextVar("preferred", default=())


@contextmanager
def preferring(components: Iterable[Component]) -> Iterator[None]:
    """In the block, these stand in for whatever else has their names."""
    token = _preferred.set(tuple(components))
    try:
        yield
    finally:
        _preferred.reset(token)


class Registry:
    """The components that one config can name."""

    def __init__(self, plugins: Iterable[tuple[str, Origin]] = ()) -> None:
        _import_built_in_and_installed()
        self.plugins: list[str] = []  # absolute paths and module names
        files = [
            file
            for name, origin in dict.fromkeys(plugins)
            if (file := self._import_or_locate(name, origin))
        ]
        self._catalogue = Catalogue(dict(IMPORTED.entries))
        for file in dict.fromkeys(files):
            self._add_file(file)
        self._catalogue.entries |= {(each.kind, each.name): each for each in _preferred.get()}

    def _import_or_locate(self, name: str, origin: Origin) -> Path | None:
        for path in (
            origin.locate(name),
            origin.locate(f"{name}.py"),
            bundled_folder("plugins") / f"{name}.py",
        ):
            if os.path.isfile(path):
                run_plugin_file(str(path), read_bytes(path))  # it may let a later module be found
                return path
        if name.endswith(".py") or not all(part.isidentifier() for part in name.split(".")):
            raise InputError(f"{origin.label}: plugins: no such file: {shown(origin.locate(name))}")
        with loading(f"{origin.label}: plugin '{name}'"):
            import_afresh(name)
        self.plugins.append(name)
        return None

    def _add_file(self, path: Path) -> None:
        self.plugins.append(str(path))
        for each in run_plugin_file(str(path), read_bytes(path)).catalogue.entries.values():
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
        found = [each for each in self._catalogue.entries.values() if each.kind == kind]
        return sorted(found, key=lambda x: (not x.built_in, first_path(x.target.__module__)))

    def for_key(self, kind: str) -> list[Component]:
        """Those that a key for this kind can name."""
        return [*self.of_kind(kind), *self.of_kind(PLAN_TWINS.get(kind, ""))]

    def find(self, kind: str, name: str) -> Component:
        entries = self._catalogue.entries
        own, twin = entries.get((kind, name)), entries.get((PLAN_TWINS.get(kind, ""), name))
        if twin and (not own or (own.built_in and not twin.built_in)):
            return twin
        peers = bundled_peers() if kind == "algorithm" else {}
        if name in peers and (kind, name) not in self._catalogue.entries:
            self._add_file(peers[name])
        if (kind, name) not in self._catalogue.entries and "." in name:
            self._catalogue.add(_imported_component(kind, name))
        if (kind, name) in self._catalogue.entries:
            return self._catalogue.entries[kind, name]
        if kind == "algorithm" and name in ("ga", "sa-ga", "memetic", "alns", "sa", "tabu", "vns"):
            raise InputError(f"'{name}' is a preset: write 'extends: {name}', or give -c {name}")
        names = [each.name for each in self.for_key(kind)]
        if kind in OPTIONAL_KINDS:
            names.append("none")
        raise InputError(f"unknown {kind} '{name}'; {suggest(name, {*names, *peers})}")


@cache
def bundled_peers() -> dict[str, Path]:
    """The bundled peer solvers, which load when they are named."""
    files = bundled_folder("plugins").glob("peer_*.py")
    return {file.stem.removeprefix("peer_"): file for file in files}


@cache
def _import_built_in_and_installed() -> None:
    folders = importlib.import_module(_BUILT_IN_PACKAGE).__path__
    for module in pkgutil.walk_packages(folders, f"{_BUILT_IN_PACKAGE}."):
        importlib.import_module(module.name)
    for entry_point in entry_points(group=ENTRY_POINT_GROUP):
        with loading(f"the installed plugin '{entry_point.value}'"):
            entry_point.load()


def _imported_component(kind: str, path: str) -> Component:
    module, _, name = path.rpartition(".")
    with loading(f"the import path '{path}'"):
        members = vars(import_afresh(module))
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
    if file := plugin_file_of(component.target.__module__):
        return _from_file, (file.path, file.content, component.kind, component.name)
    fields = component.encodings, component.kernel
    declared = (pickled(component.declared),) if any(component.declared) else ()
    code = pickled(component.target)
    return _from_code, (component.kind, component.name, code, *fields, *declared)


def _from_file(path: str, content: bytes, kind: str, name: str) -> Component:
    """A bundled peer is loaded as it is today, since it uses private modules."""
    if name in bundled_peers() and re.search(rf"plugins[/\\]peer_{name}\.py$", path):
        path, content = str(bundled_peers()[name]), read_bytes(bundled_peers()[name])
    return run_plugin_file(path, content).catalogue.entries[kind, name]


@lru_cache(maxsize=256)
def _from_code(
    kind: str, name: str, code: bytes, encodings: Any, kernel: int | None, declared: bytes = b""
) -> Component:
    more = unpickled(declared) if declared else Declared()
    return Component(kind, name, unpickled(code), encodings, kernel, more)


copyreg.pickle(Component, _reduced)
