"""A user's function as numba can take it, with the helpers that it calls."""

import ast
import ctypes
import dis
import inspect
import linecache
import os
import re
import textwrap
import warnings
from collections.abc import Callable
from contextlib import suppress
from tokenize import TokenError
from traceback import walk_tb
from types import CellType, CodeType, FunctionType
from typing import Any, NoReturn

import numba

from metaroute.engine.plugins import halting
from metaroute.extension.choice import Choice
from metaroute.extension.component import Component
from metaroute.extension.fingerprint import Fingerprint, codes_in, names_in

_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_compiled: dict[Any, tuple[str, Any]] = {}  # a fingerprint, and what was built under it


def _any(values: Any) -> bool:
    return len([each for each in values if each]) > 0


def _all(values: Any) -> bool:
    return len([each for each in values if not each]) == 0


_STAND_INS: dict[str, Any] = {"any": _any, "all": _all}  # for built-ins that numba lacks


class LinkedPlugin:
    """A C function for the kernels: `compiled`, unless that is an `objection` to compiling.

    They then call back into Python, which is slower and as right.
    """

    error: BaseException | None = None
    _choice: Choice

    def __init__(
        self, compiled: Any, in_python: Callable[..., float], kind: Any, failed: float
    ) -> None:
        def call_back(*arguments: Any) -> float:
            try:
                return failed if self.error else in_python(*arguments)
            except BaseException as error:  # it cannot pass through compiled code
                self.error = error
                return failed

        self.objection = compiled if isinstance(compiled, str) else ""
        self._function = kind(call_back) if self.objection else compiled.ctypes
        self.address = ctypes.cast(self._function, ctypes.c_void_p).value

    def raise_failure(self) -> NoReturn:
        """After a kernel has reported that a call failed."""
        error, self.error = self.error, None
        if error:
            raise error
        if halting.HALT.value:
            raise self._choice.component.error("was ended in a loop, far past the time limit")
        self.repeat_failure()

    def repeat_failure(self) -> NoReturn:
        """Make the call that failed again in Python, for an error with a cause and a line."""
        raise NotImplementedError


def compiled_by(
    build: Callable[[FunctionType], Any], component: Component, constants: Any, layout: Any = None
) -> Any:
    """What `build` makes of the component's function, or why it cannot be compiled.

    numba takes all that the function reads as constants, so a change to any compiles it again.
    """
    key = (component.target, component.kind, repr(constants), layout)
    state = Fingerprint((component.target, constants)).digest
    if not state or _compiled.get(key, ("",))[0] != state:
        _compiled[key] = state, _built(build, component)
    return _compiled[key][1]


def _built(build: Callable[[FunctionType], Any], component: Component) -> Any:
    function = getattr(component.target, "py_func", component.target)
    if getattr(numba.config, "DISABLE_JIT", False):
        return "NUMBA_DISABLE_JIT is set"
    if not isinstance(function, FunctionType):
        return f"{component.location}: it is no plain function"
    try:
        with warnings.catch_warnings(action="ignore"):
            return build(function)
    except Exception as error:  # numba refuses code in many ways
        return _objection(error, function)


def jitted(function: FunctionType, _done: dict[FunctionType, Any] | None = None) -> Any:
    """It takes keyword-only parameters by position, and sees globals as they are now."""
    done = {} if _done is None else _done
    if function in done:
        return done[function]
    code = _rewritten(function.__code__)
    positional = code.co_argcount + code.co_kwonlyargcount
    if _done is None:  # numba cannot fill keyword-only parameters
        code = code.replace(co_argcount=positional, co_kwonlyargcount=0)
    namespace = _STAND_INS | function.__globals__ | {halting.CHECK: halting.is_halted}
    cells = tuple(CellType() for _ in code.co_freevars)
    defaults = None if _done is None else function.__defaults__
    twin = FunctionType(code, namespace, function.__name__, defaults, cells)
    done[function] = numba.njit(boundscheck=True)(twin)

    def usable(value: Any) -> Any:
        is_helper = isinstance(value, FunctionType) and not _is_known_to_numba(value)
        return jitted(value, done) if is_helper else frozen(value)

    for name in names_in(code) & namespace.keys():
        namespace[name] = usable(namespace[name])
    for cell, original in zip(cells, function.__closure__ or (), strict=True):
        cell.cell_contents = usable(original.cell_contents)
    return done[function]


def frozen(value: Any) -> Any:
    """numba takes tuples as constants, but not lists."""
    return tuple(map(frozen, value)) if isinstance(value, list) else value


def _is_known_to_numba(function: FunctionType) -> bool:
    return (function.__module__ or "").partition(".")[0] in ("numpy", "numba", "random")


class _Listing(ast.NodeTransformer):
    def visit_GeneratorExp(self, node: ast.GeneratorExp) -> ast.AST:
        self.generic_visit(node)
        return ast.copy_location(ast.ListComp(node.elt, node.generators), node)


def _rewritten(code: CodeType) -> CodeType:
    """With loops that can be halted, and lists in place of generators.

    numba compiles sum([x for ...]) but not sum(x for ...), which is what people write.
    """
    with suppress(SyntaxError, StopIteration, ValueError, TokenError):  # no source, or not its own
        lines = linecache.getlines(code.co_filename)[code.co_firstlineno - 1 :]
        tree = ast.parse(textwrap.dedent("".join(inspect.getblock(lines))))
        if any(isinstance(node, ast.GeneratorExp | ast.While) for node in ast.walk(tree)):
            ast.increment_lineno(tree, code.co_firstlineno - 1)
            listed = _code_of(_Listing().visit(tree), code)
            if _vocabulary(listed) == _vocabulary(code):  # the file may have been edited
                return _code_of(halting.CheckedLoops().visit(tree), code)
    return code


def _code_of(tree: ast.Module, original: CodeType) -> CodeType:
    # Compiled inside a function that has its free variables, it keeps them free.
    outer: Any = ast.parse(f"def outer({', '.join(original.co_freevars)}): pass")
    outer.body[0].body = tree.body
    module = compile(outer, original.co_filename, "exec")
    return _inner_code(_inner_code(module, "outer"), original.co_name)


def _vocabulary(code: CodeType) -> tuple[Any, ...]:
    steps = (step for each in codes_in(code) for step in dis.get_instructions(each))
    constants = (x.argval for x in steps if x.opname in ("LOAD_CONST", "LOAD_SMALL_INT"))
    numbers = {each for each in constants if type(each) in (int, float)}
    return code.co_freevars, names_in(code), numbers


def _inner_code(code: CodeType, name: str) -> CodeType:
    return next(each for each in code.co_consts if getattr(each, "co_name", "") == name)


def _objection(error: Exception, function: FunctionType) -> str:
    """Where in the user's file numba gave up, and why, in one line."""
    code, message = function.__code__, _COLOUR.sub("", str(error))
    file_name = re.escape(os.path.basename(code.co_filename))
    named = re.search(rf'{file_name}(?:", line | \(|:)(\d+)', message)
    line = int(named[1]) if named else _line_being_typed(error, code)
    if isinstance(error, KeyError):  # numba's word for a field that a record lacks
        message = f"compiled code has no number named {message} there"
    causes = (each.strip() for each in message.splitlines() if each.strip())
    cause = next((each for each in causes if not each.startswith("Failed in")), "")
    return f"{code.co_filename}, line {line}: {cause.partition(' Raised from')[0]:.160}"


def _line_being_typed(error: Exception, code: CodeType) -> int:
    """For an error that numba did not expect, and so gave no place."""
    workers = [frame.f_locals.get("self") for frame, _ in walk_tb(error.__traceback__)]
    places = [getattr(each, "loc", None) for each in reversed(workers)]
    lines = (each.line for each in places if each and each.filename == code.co_filename)
    return next(lines, code.co_firstlineno)
