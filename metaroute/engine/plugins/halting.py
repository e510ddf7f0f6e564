"""Letting another thread end the `while` loops of compiled plugins, by setting `HALT`.

Compiled code never sees an exception that Python sends to its thread.
"""

import ast
import ctypes
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

from metaroute.interrupts import HALT

CHECK = "_metaroute_is_halted"  # the name under which a plugin's code finds `is_halted`


@intrinsic
def is_halted(_: Any) -> Any:
    def load(_context: Any, builder: Any, *_: Any) -> Any:
        """Atomic, or the compiler would read it once, before the loop."""
        address = ir.IntType(64)(ctypes.addressof(HALT))
        return builder.load_atomic(address.inttoptr(ir.IntType(32).as_pointer()), "monotonic", 4)

    return numba.int32(), load


class CheckedLoops(ast.NodeTransformer):
    def visit_While(self, node: ast.While) -> ast.AST:
        self.generic_visit(node)
        (check,) = ast.parse(f"if {CHECK}(): raise TimeoutError").body
        for each in ast.walk(check):
            ast.copy_location(each, node)
        node.body.insert(0, check)
        return node
