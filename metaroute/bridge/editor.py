"""The Python side of the kernels that edit plans."""

import ctypes
from collections import Counter
from collections.abc import Sequence
from math import inf
from random import Random
from time import perf_counter

import numpy as np

from metaroute.bridge.neighbours import prepare_neighbours
from metaroute.bridge.packing import plan_of, tour_of
from metaroute.bridge.scorer import Scorer
from metaroute.kernels.compiler.jit import precompile
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.editing.routes import store_tour
from metaroute.kernels.editing.workspace import new_workspace
from metaroute.kernels.improving.anneal import CONTINUE, anneal
from metaroute.kernels.improving.annealer import Annealer
from metaroute.model.plan import Plan, Route
from metaroute.model.travel import usual_mean

_REACH, _BLINK, QUICK_MOVES = 30, 0.01, 5
_NO_PLAN = Plan(())
_CLOCK = ctypes.CFUNCTYPE(ctypes.c_double)(perf_counter)
CLOCK_ADDRESS = ctypes.cast(_CLOCK, ctypes.c_void_p).value or 0
STRICT = 100.0  # times the workspace's first prices: completing a plan should break no limit


class Editor:
    """A workspace, compiled on construction and so outside the run's clock."""

    def __init__(self, scorer: Scorer) -> None:
        self._scorer = scorer
        self.work = work = new_workspace(scorer.data, scorer.guide)
        self.annealer = Annealer(
            removals=10,
            longest_string=10,
            invitations=24,
            served_seeds=0.7,
            route_rate=0.02,
            bonus_rate=0.3,
            most_bonus=4.0,
            ceiling=inf,
            feasible_share=0.4,
            gain=1.0,
            is_strict=True,
            work=work,
            reach=_REACH,
            blink=_BLINK,
            quick_moves=QUICK_MOVES,
            best=np.zeros_like(work.tour),
        )
        prepare_neighbours(scorer.data)
        precompile(anneal, self.annealer, 0, 0, 0.0)
        precompile(store_tour, work)
        self.scale_prices(STRICT)

    def scale_prices(self, factor: float) -> None:
        """Set the prices of broken limits, in customers' worth of cost."""
        work, data = self.work, self.work.data
        work.load_weight = factor * data.cost_scale / data.load_scale
        work.time_weight = factor * data.cost_scale / data.time_scale
        work.satisfaction_weight = work.limit_weight = factor * data.cost_scale

    def take_part(
        self, routes: Sequence[Route] | None, plan: Plan = _NO_PLAN, job: int = 0, jobs: int = 1
    ) -> None:
        """See only these routes of the plan and a share of its spare vehicles, or else all."""
        work, problem = self.work, self._scorer.problem
        active = problem.customers if routes is None else Plan(tuple(routes)).customers
        work.active[: len(active)], work.active_count = active, len(active)
        work.reserved[:], work.allowed_dissatisfaction = 0, work.data.allowed_dissatisfaction
        if routes is not None:
            own, used = (
                Counter(problem.fleet[each.vehicle_type].group for each in some)
                for some in (routes, plan.routes)
            )
            for each in problem.fleet:
                spare = (each.count - used[each.group] + job) // jobs
                work.reserved[each.group] = each.count - own[each.group] - spare

    def allow(self, dissatisfaction: float) -> None:
        """This part's share of what the floor allows. Its best plan is judged anew."""
        self.work.allowed_dissatisfaction, self.annealer.best_violation = dissatisfaction, inf
        self.anneal(0, 0.0)

    def weighed_cost(self) -> float:
        work, state = self.work, self.annealer
        violations = work.load_weight * state.overload + work.time_weight * state.overtime
        missed = max(0.0, work.dissatisfaction - work.allowed_dissatisfaction)
        unhappiness = (
            work.dissatisfaction_rate * work.dissatisfaction + work.satisfaction_weight * missed
        )
        return state.cost + violations + work.limit_weight * state.breach + unhappiness

    def take_up(self, routes: Sequence[Route], rng: Random) -> int:
        """Leave them in `work.tour` for a kernel to start from. Returns their length there."""
        work, tour = self.work, tour_of(routes)
        work.neighbours, work.random_state = self._scorer.neighbours, rng.getrandbits(63)
        if work.active_count == work.data.customers:  # NSGA-II moves the floor between plans
            work.allowed_dissatisfaction = work.data.allowed_dissatisfaction
        work.tour[: len(tour)] = tour
        return len(tour)

    def load(self, routes: Sequence[Route], rng: Random) -> None:
        """Start from these routes, and insert any customers that they lack."""
        anneal(self.annealer, self.take_up(routes, rng), 0, 0.0)
        self._scorer.raise_plugin_failure()

    def anneal(self, steps: int, temperature: float) -> None:
        self.annealer.clock = CLOCK_ADDRESS  # here, since a copy may be in another process
        anneal(self.annealer, CONTINUE, steps, temperature)
        self._scorer.raise_plugin_failure()

    def best(self) -> Plan:
        """The least violating, then cheapest plan since `load`."""
        return plan_of(self.annealer.best[: self.annealer.best_length])

    def plan(self) -> Plan:
        self._scorer.raise_plugin_failure()
        return plan_of(self.work.tour[: store_tour(self.work)])

    def complete(self, routes: Sequence[Route], rng: Random) -> Plan:
        self.load(routes, rng)
        return self.plan()

    def construct(self, rng: Random) -> Plan:
        return self.complete((), rng)

    def mean_leg(self) -> float:
        """Between customers: legs to the depot say more about where that is than about the plan."""
        work, places = self.work, len(self.work.data.places)
        nodes = work.nodes[work.data.depots : places]
        costs = nodes["leg_cost"] * work.routes["cost_factor"][nodes["route"]]
        return self._mean(costs[(nodes["next"] < places) & (nodes["route"] >= 0)])

    def _mean(self, costs: Array) -> float:
        return usual_mean(costs) or self.work.data.cost_scale
