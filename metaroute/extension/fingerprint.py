"""A hash of code and of all that it can reach: constants, helpers, objects and modules."""

import copyreg
import dis
import hashlib
import os
import random
import sys
from collections.abc import Iterator
from enum import Enum
from functools import cached_property
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import numpy as np

from metaroute.extension.user_code import is_library, is_users
from metaroute.moved import first_path

# What these reach cannot be seen from the code.
DYNAMIC_NAMES = frozenset(("globals", "eval", "exec", "__import__", "import_module", "run_path"))
_ENVIRONMENT_NAMES = frozenset(("environ", "getenv"))
_PLAIN = frozenset((type(None), type(...), bool, int, float, complex, str, bytes))
# Each run seeds the global generators, and variables of the environment count one by one.
_SHARED = (getattr(random.random, "__self__", None), np.random.mtrand._rand, os.environ)


class _Unknowable(Exception):
    """Its text says why."""


class Fingerprint:
    """If `doubt` says why the hash may miss a change, there is no `digest`."""

    def __init__(self, value: Any) -> None:
        self.modules: dict[str, ModuleType] = {}  # the user's that it draws on
        self.imports: set[str] = set()  # those that its functions import when called
        self._names, self._texts = set[str](), set[str]()
        self._held: list[ModuleType] = []  # as values, so that code takes attributes of them
        self._done: dict[int, tuple[Any, bytes]] = {}
        self.digest = self.doubt = ""
        try:
            parts = [self._of(value), *self._of_held_modules()]
            self.digest = _hashed(*parts, repr(environment(self._names, self._texts))).hex()[:24]
        except _Unknowable as error:
            self.doubt = str(error)
        except RecursionError:
            self.doubt = "its data is nested too deeply"

    def _of(self, value: Any) -> bytes:
        if type(value) in _PLAIN:
            if type(value) is str:
                self._texts.add(value)
            return _hashed(repr(value))
        if id(value) not in self._done:
            self._done[id(value)] = value, b"cycle"
            self._done[id(value)] = value, _hashed(type(value).__name__, *self._parts(value))
        return self._done[id(value)][1]

    def _parts(self, value: Any) -> list[bytes | str]:
        if type(value) in (list, tuple) and set(map(type, value)) <= {int, float}:
            return [repr(value)]
        if type(value) in (set, frozenset):
            return [*sorted(map(self._of, value))]
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return [repr((value.dtype, value.shape)), value.tobytes()]
        return [*map(self._of, self._contents(value))]

    def _contents(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple):
            return list(value)
        if type(value) in (dict, MappingProxyType):
            return [*value, *value.values()]
        if any(value is each for each in _SHARED):
            return []
        if isinstance(value, CodeType):
            return [value.co_code, value.co_exceptiontable, value.co_names, value.co_consts]
        if isinstance(value, FunctionType):
            return self._of_function(value)
        if isinstance(value, type):
            return self._of_class(value)
        if isinstance(value, ModuleType):
            self._held += [value] * self._note(value.__name__)
            return [first_path(value.__name__)]
        if isinstance(value, Enum):
            return [type(value), value.name, value.value]
        if isinstance(value, property | cached_property):
            return [value.fget if isinstance(value, property) else value.func]
        own = vars(value) if callable(value) and hasattr(value, "__dict__") else {}
        if inner := own.get("py_func") or own.get("__wrapped__"):  # by numba, or by a cache
            return [inner]
        return [value.__func__] if type(value) in (staticmethod, classmethod) else _state(value)

    def _note(self, name: str) -> bool:
        """Whether the module is the user's."""
        if is_own := is_users(sys.modules.get(name)):
            self.modules[name] = sys.modules[name]
        return is_own

    def _of_function(self, function: FunctionType) -> list[Any]:
        code, cells = function.__code__, list(_cell_contents(function))
        if is_library(code.co_filename):  # a decorator's may hold the user's
            return [code.co_qualname, cells or first_path(function.__module__)]
        self._note(function.__module__)
        steps = [step for each in codes_in(code) for step in dis.get_instructions(each)]
        loaded = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
        self._names |= (names := names_in(code))
        if hidden := DYNAMIC_NAMES & (loaded | names - {"eval", "exec"}):
            raise _Unknowable(f"{function.__name__} calls {min(hidden)}")
        imported = sorted(_imports(steps, function.__globals__.get("__package__") or ""))
        self.imports.update(imported)
        used = {
            name: function.__globals__[name] for name in sorted(loaded & {*function.__globals__})
        }
        defaults = function.__defaults__, function.__kwdefaults__
        return [code, defaults, cells, used, vars(function)]

    def _of_class(self, kind: type) -> list[Any]:
        is_local = "<locals>" in kind.__qualname__
        if not self._note(kind.__module__) and kind.__module__ in sys.modules and not is_local:
            return [first_path(kind.__module__), kind.__qualname__]
        members = {
            name: member
            for name, member in vars(kind).items()
            if isinstance(member, FunctionType) or not (name.endswith("_") or name == "_abc_impl")
            if not name.startswith("__annotate")  # from Python 3.14, it reaches all of the class
        }
        return [kind.__bases__, members]

    def _of_held_modules(self) -> Iterator[bytes]:
        """Only the attributes that some code names. Each may bring further names and modules."""
        done = set[tuple[str, str]]()
        while (
            wanted := {
                (module.__name__, name)
                for module in self._held
                for name in vars(module)
                if name in self._names or (self._names & {"getattr", "vars"} and name[:2] != "__")
            }
            - done
        ):
            done |= wanted
            for module, name in sorted(wanted):
                yield self._of((name, vars(self.modules[module])[name]))


def _hashed(*parts: bytes | str) -> bytes:
    hasher = hashlib.sha256()
    for part in parts:
        data = part if isinstance(part, bytes) else part.encode(errors="backslashreplace")
        hasher.update(b"%d:" % len(data))
        hasher.update(data)
    return hasher.digest()


def _state(value: Any) -> list[Any]:
    """What pickle would keep of it."""
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
    except Exception as error:
        raise _Unknowable(f"it uses a {type(value).__name__}, which cannot be copied") from error
    if isinstance(reduced, str):
        return [getattr(value, "__module__", None), reduced]
    return [list(each) if isinstance(each, Iterator) else each for each in reduced]


def _cell_contents(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # not assigned yet
            yield None


def _imports(steps: list[dis.Instruction], package: str) -> Iterator[str]:
    """What may be the modules that these instructions import, relative ones too."""
    modules = list[str]()
    for step in steps:
        if step.opname == "IMPORT_NAME":
            modules = list(filter(None, {step.argval, f"{package}.{step.argval}".strip(".")}))
            yield from modules
        elif step.opname == "IMPORT_FROM":
            yield from (f"{module}.{step.argval}" for module in modules)


def codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from codes_in(each)


def names_in(code: CodeType) -> set[str]:
    return {name for each in codes_in(code) for name in each.co_names}


def environment(names: set[str], texts: set[str]) -> dict[str, str]:
    """The variables that code with these names and texts may look up."""
    is_read = names & _ENVIRONMENT_NAMES
    return {name: os.environ[name] for name in sorted(texts & {*os.environ}) if is_read}
