"""Calling HiGHS. It reports failures by a status, or not at all, so every call is checked here."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir, contextmanager
from itertools import accumulate
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from metaroute.milp.program import Program

_LAST_WORDS = {".lp": b"end", ".mps": b"ENDATA"}

Ending = Literal["optimal", "infeasible", "seconds", "interrupted"]
_ENDINGS: dict[str, Ending] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnboundedOrInfeasible": "infeasible",  # no cost is below 0, so none of ours is unbounded
    "kTimeLimit": "seconds",
    "kInterrupt": "interrupted",
}


class HighsError(Exception):
    pass


class Outcome(NamedTuple):
    ending: Ending
    lower_bound: float


class Highs:
    def __init__(self, program: Program, options: Mapping[str, float] | None = None) -> None:
        import highspy

        self._highspy, self._highs = highspy, highspy.Highs()
        self.set_options({"output_flag": False, "threads": 1, **(options or {})})
        # It warns when it drops factors under 1e-9, which are below its tolerances anyway.
        self._check(self._highs.passModel(self._model(program)), "take the program", may_warn=True)

    def _check(self, status: Any, action: str, may_warn: bool = False) -> None:
        statuses = self._highspy.HighsStatus
        if status != statuses.kOk and not (may_warn and status == statuses.kWarning):
            raise HighsError(f"HiGHS could not {action}")

    def set_options(self, options: Mapping[str, float]) -> None:
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value), f"set {name} to {value}")

    def _model(self, program: Program) -> Any:
        highspy, rows = self._highspy, [row.factors for row in program.rows]
        model, kinds = highspy.HighsLp(), highspy.HighsVarType
        model.num_col_, model.num_row_ = len(program.names), len(rows)
        model.col_names_, model.col_cost_ = program.names, program.costs
        model.col_lower_, model.col_upper_ = program.lows, program.highs
        model.row_lower_ = [row.low for row in program.rows]
        model.row_upper_ = [row.high for row in program.rows]
        model.row_names_ = [f"c{at}" for at in range(len(rows))]
        model.integrality_ = [kinds.kInteger if x else kinds.kContinuous for x in program.is_whole]
        matrix = model.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = [0, *accumulate(map(len, rows))]
        matrix.index_ = [variable for row in rows for variable in row]
        matrix.value_ = [factor for row in rows for factor in row.values()]
        return model

    def write(self, path: Path) -> None:
        """On a full disk HiGHS reports success, so the file is read back."""
        path.touch()  # for an error that says why, if it cannot be written
        copy = self._highspy.Highs()
        copy.silent()
        with chdir(path.parent):  # on Windows, HiGHS cannot open a path with Chinese in it
            self._check(self._highs.writeModel(path.name), "write it", may_warn=True)
            is_whole = _ends_with(Path(path.name), _LAST_WORDS[path.suffix])
            if is_whole:
                self._check(copy.readModel(path.name), "read it back", may_warn=True)
        if not is_whole or copy.getNumNz() != self._highs.getNumNz():
            raise HighsError("only a part of it reached the disk, which may be full")

    def start_from(self, values: Mapping[int, float]) -> None:
        variables, numbers = np.array(list(values), np.int32), np.array([*values.values()], float)
        status = self._highs.setSolution(len(values), variables, numbers)
        self._check(status, "take a plan to start from", may_warn=True)

    def solve(
        self, on_solution: Callable[[Any], None], must_stop: Callable[[int], bool]
    ) -> Outcome:
        """`must_stop` gets the number of nodes so far."""
        highs = self._highs

        def watch(event: Any) -> None:
            if must_stop(max(0, event.data_out.mip_node_count)):
                event.interrupt()

        highs.cbMipInterrupt.subscribe(watch)
        highs.cbMipImprovingSolution.subscribe(lambda x: on_solution(x.data_out.mip_solution))
        with self._own_threads():
            self._check(highs.run(), "solve the program", may_warn=True)
        if highs.getSolution().value_valid:
            on_solution(highs.getSolution().col_value)
        status = highs.getModelStatus()
        if status.name not in _ENDINGS:
            raise HighsError(f"HiGHS ended with the status '{highs.modelStatusToString(status)}'")
        return Outcome(_ENDINGS[status.name], highs.getInfo().mip_dual_bound)

    @contextmanager
    def _own_threads(self) -> Iterator[None]:
        """A process has one pool of threads, and HiGHS refuses a call that needs another size."""
        self._highspy.Highs.resetGlobalScheduler(True)
        try:
            yield
        finally:
            self._highspy.Highs.resetGlobalScheduler(True)


def _ends_with(path: Path, word: bytes) -> bool:
    with path.open("rb") as file:
        file.seek(-min(path.stat().st_size, len(word) + 4), os.SEEK_END)
        return file.read().split()[-1:] == [word]
