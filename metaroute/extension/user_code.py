"""Which code is the user's own, what it imports, and whether its files have been edited."""

import ast
import hashlib
import linecache
import os
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from importlib.util import find_spec, resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any

_OURS = str(Path(__file__).resolve().parent.parent) + os.sep
_BUNDLED = _OURS + "plugins" + os.sep
_PYTHONS = tuple(sysconfig.get_path(name) + os.sep for name in ("stdlib", "platstdlib"))
_LARGE_BYTES = 2**20
# By module: its spec, which a reload renews, and the digest of its source when we first saw that.
_first_seen: dict[str, tuple[Any, str]] = {}


@lru_cache(maxsize=4096)
def is_ours(file: str) -> bool:
    real = os.path.realpath(file)
    return real.startswith(_OURS) and not real.startswith(_BUNDLED)


@lru_cache(maxsize=4096)
def is_library(file: str) -> bool:
    """Whether it came with Python, with metaroute or with an installed package."""
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)
    return is_installed or file.startswith(("<frozen", *_PYTHONS)) or is_ours(file)


def is_users(module: ModuleType | None) -> bool:
    if module is None or module.__name__ in sys.builtin_module_names:
        return False
    own = vars(module)
    file = own.get("__file__") or next(iter(own.get("__path__", ())), None)
    return module.__name__ == "__main__" or bool(file and not is_library(file))


def file_digest(path: str) -> str:
    """Empty if it cannot be read."""
    try:
        status = os.stat(path)
        if status.st_size < _LARGE_BYTES:
            return _digest_of.__wrapped__(path)
        return _digest_of(os.path.abspath(path), status.st_size, status.st_mtime_ns)
    except OSError:
        return ""


@lru_cache(maxsize=64)
def _digest_of(path: str, *_version: int) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]


def source_file(name: str) -> str | None:
    """Of a module, which need not have been imported."""
    with suppress(ImportError, ValueError, AttributeError):
        spec = find_spec(name)
        if spec and spec.origin and spec.origin.endswith(".py"):
            return spec.origin
    return None


def imported_digest(name: str) -> str:
    """Of a module's source as this process has it, as far as we can know."""
    now, spec = file_digest(source_file(name) or ""), getattr(sys.modules.get(name), "__spec__", 0)
    if spec and _first_seen.get(name, (None,))[0] is not spec:
        _first_seen[name] = spec, now
    return _first_seen[name][1] if spec else now


def is_edited(name: str) -> bool:
    return imported_digest(name) != file_digest(source_file(name) or "")


def with_imports(names: Iterable[str], package: str = "") -> list[str]:
    """Those of the modules that are the user's or in `package`, each after those it imports."""
    found, seen = list[str](), set[str]()

    def visit(name: str) -> None:
        top = name.partition(".")[0]
        if name in seen or not (top == package or _is_users_package(top)):
            return
        seen.add(name)
        parent = name.rpartition(".")[0]
        is_plain = parent and not (source_file(parent) or "__init__.py").endswith("__init__.py")
        if not is_plain and (file := source_file(name)):
            home = name if file.endswith("__init__.py") else parent
            for each in imports_in(Path(file).read_bytes(), home):
                visit(each)
            found.append(name)

    for each in names:
        visit(each)
    return found


def _is_users_package(name: str) -> bool:
    with suppress(ImportError, ValueError):
        if name != "__main__" and name not in sys.stdlib_module_names and (spec := find_spec(name)):
            place = spec.origin or next(iter(spec.submodule_search_locations or ()), "")
            return os.path.exists(place) and not is_library(place + os.sep)
    return False


@lru_cache(maxsize=256)
def imports_in(source: bytes, package: str = "") -> tuple[str, ...]:
    """What may be modules that it imports, in functions too."""

    def named(node: ast.AST) -> Iterator[str]:
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (module, *(f"{module}.{each.name}" for each in node.names))

    try:
        return tuple(name for node in ast.walk(ast.parse(source)) for name in named(node))
    except (SyntaxError, ValueError, ImportError):  # running it will say what is wrong
        return ()


def run_again(name: str) -> None:
    """As `importlib.reload`, which may take the bytecode of an edit in the same second."""
    if (module := sys.modules.get(name)) and (file := source_file(name)):
        linecache.checkcache(file)
        exec(compile(Path(file).read_bytes(), file, "exec"), vars(module))
        _first_seen[name] = module.__spec__, file_digest(file)
