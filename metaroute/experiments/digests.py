"""Hashes of data, files and plugins' code."""

import hashlib
import inspect
import json
import sys
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any

from metaroute.config.component import FILE_MODULE_PREFIX, Component
from metaroute.io.files import bundled_folder, read_bytes

# The bundled peers are part of the library, whose upgrades keep stored runs. So each keeps the
# digest that its file had in format 1.
_PEERS = {
    "peer_hgs.py": "hgs",
    "peer_ortools.py": "2eaa72cbb793f6dd63df9ece",
    "peer_pyvrp.py": "ea8957060494ee0a9870d0eb",
}


def digest(*parts: Any) -> str:
    hasher = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else json.dumps(part, sort_keys=True).encode()
        hasher.update(b"%d:" % len(data) + data)
    return hasher.hexdigest()[:24]


def is_peer(path: Path) -> bool:
    return path.name in _PEERS and path.parent == bundled_folder("plugins")


def content_digest(path: Path) -> str:
    if is_peer(path):
        return _PEERS[path.name]
    return digest(read_bytes(path)) if path.is_file() else str(path)


def source_digest(component: Component) -> str:
    target = inspect.unwrap(component.target)
    file = getattr(sys.modules.get(target.__module__), "__file__", None)
    if file and (
        target.__module__.startswith(FILE_MODULE_PREFIX)
        or (target.__module__ != "__main__" and "<locals>" not in target.__qualname__)
    ):
        return content_digest(Path(file))
    return digest(_fingerprint(target, set()))


def _fingerprint(value: Any, seen: set[int]) -> Any:
    """Code from a notebook or script, with the helpers and constants that it uses."""
    if isinstance(value, CodeType):
        return [
            value.co_code.hex(),
            value.co_names,
            [_fingerprint(each, seen) for each in value.co_consts],
        ]
    if isinstance(value, FunctionType | type) and id(value) not in seen:
        seen.add(id(value))
        if value.__module__ != "__main__" and "<locals>" not in value.__qualname__:
            return value.__qualname__
        if isinstance(value, type):
            used = [
                *value.__bases__,
                *(each for name, each in vars(value).items() if callable(each) or name[0] != "_"),
            ]
        else:
            used = [
                value.__code__,
                value.__defaults__,
                *(cell.cell_contents for cell in value.__closure__ or ()),
            ]
            used += [
                value.__globals__[name]
                for name in _names(value.__code__)
                if name in value.__globals__
            ]
        return [_fingerprint(each, seen) for each in used]
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if hasattr(value, "tolist") and not isinstance(value, type):
        value = value.tolist()
    return (
        repr(value)
        if isinstance(value, int | float | str | tuple | list | dict)
        else type(value).__name__
    )


def _names(code: CodeType) -> list[str]:
    inner = [name for each in code.co_consts if isinstance(each, CodeType) for name in _names(each)]
    return [*code.co_names, *inner]
