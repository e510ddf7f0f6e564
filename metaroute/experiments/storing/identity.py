"""What a plugin is, for the keys of stored runs and for the workers that must run the same.

A file that draws on nothing but libraries is known by its content, as in format 1. Any other plugin
is known by its fingerprint, and the workers get a copy of it as it is in this process.
"""

import inspect
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import reduce
from pathlib import Path
from typing import Any

from metaroute.experiments.storing.digests import content_digest, digest
from metaroute.extension.component import Component
from metaroute.extension.fingerprint import Fingerprint
from metaroute.extension.plugin_files import PluginFile, plugin_file_of, run_plugin_file
from metaroute.extension.user_code import (
    imported_digest,
    imports_in,
    is_edited,
    is_library,
    source_file,
    with_imports,
)
from metaroute.io.files import read_bytes, shown
from metaroute.model.errors import InputError


@dataclass(frozen=True)
class Identity:
    digest: str
    modules: dict[str, str] = field(default_factory=dict)  # the digests of their sources
    fingerprint: Fingerprint | None = None  # if the workers need a copy
    notes: tuple[str, ...] = ()


_held: ContextVar[dict[Component, Identity] | None] = ContextVar("held", default=None)


@contextmanager
def identities_held() -> Iterator[None]:
    """For one experiment or study, so that a plugin which counts its calls stays the same."""
    token = _held.set({} if _held.get() is None else _held.get())
    try:
        yield
    finally:
        _held.reset(token)


def identity_of(component: Component) -> Identity:
    if (held := _held.get()) is None:
        return _identity(component)
    if component not in held:
        held[component] = _identity(component)
    return held[component]


def _identity(component: Component) -> Identity:
    target = inspect.unwrap(component.target)
    name = target.__module__
    file, path = plugin_file_of(name), getattr(sys.modules.get(name), "__file__", None)
    if file and file.is_self_contained:
        return Identity(content_digest(Path(file.path)))
    is_importable = not file and name != "__main__" and "<locals>" not in target.__qualname__
    if path and is_importable and is_library(path):
        return _installed(name, Path(path))
    fingerprint = Fingerprint(component.target)
    if path and is_importable and _is_as_in_file(target, fingerprint, Path(path)):
        return Identity(content_digest(Path(path)), _digests([name]))
    return _by_value(component, fingerprint, file)


def _digests(modules: list[str]) -> dict[str, str]:
    return {name: imported_digest(name) for name in modules}


def _installed(name: str, path: Path) -> Identity:
    modules, own = _digests(with_imports([name], name.partition(".")[0])), content_digest(path)
    return Identity(digest(own, modules) if len(modules) > 1 else own, modules)


def _is_as_in_file(target: Any, fingerprint: Fingerprint, path: Path) -> bool:
    """Whether its module is self-contained, and nothing in it has been changed since the import."""
    if with_imports([target.__module__]) == [target.__module__]:
        with suppress(InputError, AttributeError):
            twin = run_plugin_file(str(path), read_bytes(path))
            fresh = reduce(getattr, target.__qualname__.split("."), twin.module)
            return twin.is_self_contained and Fingerprint(fresh).digest == fingerprint.digest
    return False


def _by_value(component: Component, fingerprint: Fingerprint, file: PluginFile | None) -> Identity:
    called = f"{component.kind} '{component.name}'"
    own_imports = imports_in(file.content) if file else ()
    names = with_imports([*sorted({*fingerprint.modules, *fingerprint.imports}), *own_imports])
    notes = [
        f"{shown(Path(source_file(name) or name))} was edited after it was imported, so {called}"
        " still uses the old code; reload it, or restart Python"
        for name in filter(is_edited, names)
    ]
    if fingerprint.doubt:
        notes.append(
            f"stored runs with {called} are never used again, since a change to it could go unseen:"
            f" {fingerprint.doubt}"
        )
    # Of a module that the workers import themselves, only the source can count.
    late = _digests(with_imports(sorted(fingerprint.imports)))
    key = digest(fingerprint.digest or uuid.uuid4().hex, late)
    return Identity(key, _digests(names), fingerprint, tuple(notes))
