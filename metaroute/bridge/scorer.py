"""Scoring plans and genes: by the kernels where they know the model, else by the reference."""

from collections.abc import Sequence
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from metaroute.bridge.packing import pack, plan_of, tour_of
from metaroute.bridge.plugin_shapes import PluginShape
from metaroute.config.case import Case
from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.decoding.cuts import DIRECT, Decoding, new_decoding
from metaroute.kernels.decoding.decode import decode_and_score
from metaroute.kernels.editing.neighbours import fill_neighbours
from metaroute.model.costing import Costing
from metaroute.model.plan import Plan, Route

_NEIGHBOURS = 100
_MOST_COMPARED = 3000


class Score(NamedTuple):
    """What a plan is worth, before any constraint handler."""

    objective: float
    violation: float  # 0 for a feasible plan
    satisfaction: float


class Scorer:
    """A problem in compiled form. `notes` say which plugins take a slower path."""

    def __init__(self, case: Case) -> None:
        self.problem = case.problem
        self.model = model = case.config.model
        self.data = pack(self.problem, model)
        self.notes: list[str] = []
        self._shapes: dict[int | None, PluginShape] = {}
        for kind in ("penalty", "satisfaction"):
            choice = getattr(model, kind)
            if choice.component.kernel is None:
                shape = PluginShape(choice, getattr(self.problem.rules, kind))
                self._shapes[shape.address] = shape
                setattr(self.data, f"{kind}_address", shape.address)
                if not shape.is_compiled:
                    self.notes.append(
                        f"numba cannot compile {kind} '{choice.name}', so it runs as Python:"
                        " slower, same answer"
                    )
        in_python = [
            each for each in (model.objective, *model.constraints) if each.component.kernel is None
        ]
        self.kernels_decide = not in_python
        if in_python:
            names = " and ".join(f"{each.component.kind} '{each.name}'" for each in in_python)
            self.notes.append(
                f"plans are costed in Python, to honour {names}: slower than the kernels"
            )
        self._direct = new_decoding(self.data, DIRECT)
        precompile(
            decode_and_score,
            self._direct,
            np.zeros(1, np.int32),
            np.zeros(1, np.int64),
            np.zeros((1, 3)),
        )

    def prepare_neighbours(self) -> None:
        table = np.zeros((1, 1), np.int32)
        precompile(fill_neighbours, self.data, table, table, np.zeros(1))
        if self._needs_tree:
            import_module("scipy.spatial")  # slow to load, so not on the clock

    @property
    def _needs_tree(self) -> bool:
        return self.data.customers > _MOST_COMPARED and not self.data.tabulated

    def _candidates(self) -> Array:
        """Everyone; or where comparing all pairs would take seconds, those nearest in space."""
        if not self._needs_tree:
            return np.array([self.problem.customers], np.int32)
        from scipy.spatial import KDTree

        x, y = (self.data.points[axis][self.data.depots :] for axis in "xy")
        points = np.column_stack([x, y])
        if self.data.sphere_radius:
            x, y = np.radians(x), np.radians(y)
            points = np.column_stack([np.cos(x) * np.cos(y), np.sin(x) * np.cos(y), np.sin(y)])
        nearest = KDTree(points).query(points, (3 if self.data.timed else 1) * _NEIGHBOURS + 1)[1]
        return nearest.astype(np.int32) + self.data.depots

    @cached_property
    def neighbours(self) -> Array:
        width = min(_NEIGHBOURS, self.data.customers - 1)
        neighbours = np.zeros((len(self.data.places), width), np.int32)
        if width:
            fill_neighbours(self.data, self._candidates(), neighbours, np.zeros(width))
        return neighbours

    def raise_plugin_failure(self) -> None:
        """Call after any kernel that costs stops."""
        if self.data.faulty_address:
            shape, self.data.faulty_address = self._shapes[self.data.faulty_address], 0
            shape.raise_failure(tuple(self.data.faulty_arguments.tolist()))

    def _run(self, decoding: Decoding, genes: Array, lengths: Sequence[int]) -> tuple[Array, int]:
        scores = np.empty((len(lengths), 3))
        length = decode_and_score(decoding, genes, np.array(lengths, np.int64), scores)
        self.raise_plugin_failure()
        return scores, length

    def kernel_scores(self, decoding: Decoding, chromosomes: Sequence[Any]) -> Array:
        """A row of objective, violation and satisfaction for each buffer of 32-bit genes."""
        genes = np.frombuffer(bytearray().join(chromosomes), np.int32)
        return self._run(decoding, genes, list(map(len, chromosomes)))[0]

    def decode(self, decoding: Decoding, genes: Any) -> Plan:
        length = self._run(decoding, np.array(genes, np.int32), [len(genes)])[1]
        return plan_of(decoding.tour[:length])

    def tidied(self, tour: Any) -> Plan:
        """The plan of a tour that a mutation may have left with empty trips."""
        return self.decode(self._direct, tour)

    def route_scores(self, routes: Sequence[Route]) -> Array:
        return self.kernel_scores(
            self._direct, [np.array(tour_of([each]), np.int32).data for each in routes]
        )

    def score(self, plan: Plan) -> Score:
        if self.kernels_decide:
            tour = np.array(tour_of(plan.routes), np.int32)
            return Score(*self._run(self._direct, tour, [len(tour)])[0][0].tolist())
        costing = Costing(self.problem, plan)
        return Score(costing.objective, costing.violation, costing.satisfaction)
