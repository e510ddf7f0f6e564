"""The Python side of `kernels/lean`, and the choice between it and the general kernels."""

from collections.abc import Sequence
from random import Random
from time import perf_counter

from metaroute.bridge.editor import CLOCK_ADDRESS, Editor
from metaroute.bridge.packing import plan_of
from metaroute.bridge.scorer import Scorer
from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.costing.data import Data
from metaroute.kernels.editing.routes import store_tour
from metaroute.kernels.improving.anneal import CONTINUE
from metaroute.kernels.lean.anneal import anneal
from metaroute.kernels.lean.rings import new_rings
from metaroute.model.plan import Plan, Route

_FEWEST_LEAN = 30  # customers; for fewer, its compilation is not worth the wait


class LeanEditor(Editor):
    """Anneals on the rings of `kernels/lean`. Only `load`, `anneal` and its plans are of use."""

    def __init__(self, scorer: Scorer) -> None:
        super().__init__(scorer)
        self._rings = new_rings(self.work)
        precompile(anneal, self.annealer, self._rings, 0, 0, 0.0)

    @staticmethod
    def suits(data: Data) -> bool:
        is_richer = data.timed or data.costed_whole or data.has_cargo or data.has_reloads
        is_richer |= data.has_optional or data.vehicles_first or data.has_shortcuts
        is_richer |= bool(data.sphere_radius) and not data.tabulated
        is_plain = (
            data.symmetric and len(data.vehicles) == 1 and data.vehicles["cost_factor"][0] > 0
        )
        return is_plain and not is_richer and data.customers > _FEWEST_LEAN

    def load(self, routes: Sequence[Route], rng: Random) -> None:
        super().load(routes, rng)
        work = self.work
        self._rings.most_routes = min(
            work.data.vehicles["count"][0] - work.reserved[0], len(work.routes)
        )
        anneal(self.annealer, self._rings, store_tour(work), 0, 0.0)

    def anneal(self, steps: int, temperature: float) -> None:
        self.annealer.clock = CLOCK_ADDRESS
        anneal(self.annealer, self._rings, CONTINUE, steps, temperature)

    def plan(self) -> Plan:
        return plan_of(self.work.tour[: anneal(self.annealer, self._rings, CONTINUE, 0, 0.0)])

    def mean_leg(self) -> float:
        rings, places = self._rings, len(self.work.data.places)
        nodes = rings.nodes[:places]
        legs = nodes["leg_cost"][(nodes["next"] < places) & (nodes["route"] >= 0)]
        return self._mean(legs * rings.cost_factor)


def quickest_editor(scorer: Scorer) -> Editor:
    """For annealing by the kernels' own operators."""
    return (LeanEditor if LeanEditor.suits(scorer.data) else Editor)(scorer)


def steps_per_second(scorer: Scorer, seconds: float) -> tuple[float, float]:
    """By a trial of about so long. Also how long it all took, without compiling."""
    editor = quickest_editor(scorer)
    editor.scale_prices(1.0)
    begun = perf_counter()
    editor.load((), Random(0))
    temperature, started, steps = editor.mean_leg() / 10, perf_counter(), 1
    while True:
        before = perf_counter()
        editor.anneal(steps, temperature)
        if (now := perf_counter()) - started > seconds / 2:
            return steps / (now - before), now - begun
        steps *= 2
