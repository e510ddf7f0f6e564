"""The classic searches on one plan. They may break limits on the way, at prices that adapt."""

from collections import deque
from math import log
from random import Random
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from metaroute.extension.component import component
from metaroute.extension.fields import Amount, Count, Positive, Uses
from metaroute.kernels.classics import annealing, tabu, vns
from metaroute.kernels.compiler.jit import precompile
from metaroute.model.plan import Plan
from metaroute.search.improving.cooling import cooled
from metaroute.search.improving.leeway import set_leeway
from metaroute.search.improving.trajectory import USUAL_MOVES, JudgeOfMoves, Trajectory
from metaroute.search.run import Run

Moves = Annotated[Any, Uses("move", many=True)]
Neighbours = Annotated[int, Field(ge=1, le=100)]

_MOVES_PER_STEP = 10  # of annealing, for each customer
_MOST_LINKS = 2**21
_JUDGED_NEIGHBOURS = 20  # that a step of tabu search or VNS rates under a whole-plan plugin


@component("improvement", "sa")
class SimulatedAnnealing(Trajectory):
    """Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) over random moves.

    A move that adds d is made with probability exp(-d / T). T falls geometrically from
    `start_temperature` to `end_temperature`. Their unit is the mean cost of a leg between two
    customers. A step tries ten moves for each customer. If `steps` is not set, a population of one
    plan takes the whole budget, and any other plan takes 100 steps.
    """

    def __init__(
        self,
        run: Run,
        *,
        steps: Count | None = None,
        moves: Moves = USUAL_MOVES,
        neighbours: Neighbours = 25,
        start_temperature: Amount = 0.56,
        end_temperature: Positive = 0.11,
    ) -> None:
        super().__init__(run, moves, neighbours, steps)
        self._temperatures = start_temperature, end_temperature
        precompile(annealing.anneal_moves, self.mover.hood, self.mover.editor.annealer, 0, 0.0)

    def advance(self, steps: int, position: float) -> None:
        editor, moves = self.mover.editor, steps * _MOVES_PER_STEP * len(self.run.problem.customers)
        route_price = editor.work.route_price
        set_leeway(editor, position, is_starting=self.run.generation == 0)
        editor.work.route_price = route_price
        temperature = self.leg * cooled(*self._temperatures, position)
        annealing.anneal_moves(self.mover.hood, editor.annealer, moves, temperature)

    def judged_step(self, judge: JudgeOfMoves, position: float, rng: Random) -> None:
        plan, score = judge.neighbour(1)
        if judge.loss(score) <= -cooled(*self._temperatures, position) * log(1 - rng.random()):
            judge.go_to(plan, score)


@component("improvement", "tabu")
class TabuSearch(Trajectory):
    """Granular tabu search (Toth and Vigo 2003; Cordeau, Laporte and Mercier 2001).

    A step looks at the moves of a `sample` of the customers. It makes the best one, even if that
    makes the plan worse. A *link* is a drive between two stops. A link that a move removes may not
    come back for `tenure` to twice as many steps, unless that gives a new best plan.

    A move for the worse pays extra for links that were added often before. With n customers, it
    pays `diversification` x n x the times that they were added / the steps so far. The unit of
    that, and the default of `steps`, are as in `sa`.
    """

    def __init__(
        self,
        run: Run,
        *,
        steps: Count | None = None,
        moves: Moves = USUAL_MOVES,
        neighbours: Neighbours = 20,
        tenure: Annotated[int, Field(ge=1, le=100_000)] = 3,
        diversification: Amount = 0.14,
        sample: Annotated[float, Field(gt=0, le=1)] = 0.07,
    ) -> None:
        super().__init__(run, moves, neighbours, steps)
        data, self._diversification = run.scorer.data, diversification
        self._memory = tabu.Tabu(
            links=np.zeros(min((data.places + 1) ** 2, _MOST_LINKS - 1)),
            ends=np.zeros(8 * data.customers + 24),
            tenure=tenure,
            sample=max(sample, min(1.0, 5 / data.customers)),
        )
        self._visited: deque[frozenset[Any]] = deque(maxlen=2 * tenure)
        precompile(tabu.tabu_search, self.mover.hood, self.mover.editor.annealer, self._memory, 0)

    def begin(self) -> None:
        self._memory.links[:], self._memory.iteration = 0, 0
        self._visited.clear()

    def advance(self, steps: int, position: float) -> None:
        customers = len(self.run.problem.customers)
        self._memory.diversification = self._diversification * self.leg * customers
        tabu.tabu_search(self.mover.hood, self.mover.editor.annealer, self._memory, steps)

    def judged_step(self, judge: JudgeOfMoves, position: float, rng: Random) -> None:
        """Here it is the last plans that are tabu."""

        def is_allowed(plan: Plan) -> bool:
            return frozenset(plan.routes) not in self._visited

        self._visited.append(frozenset(judge.plan.routes))
        neighbours = (judge.neighbour(1) for _ in range(_JUDGED_NEIGHBOURS))
        if allowed := [each for each in neighbours if is_allowed(each[0])]:
            judge.go_to(*min(allowed, key=lambda each: judge.loss(each[1])))


@component("improvement", "vns")
class VariableNeighbourhoodSearch(Trajectory):
    """Variable neighbourhood search (Mladenović and Hansen 1997; Polacek et al. 2004).

    A step makes k random moves in one part of the plan, and then descends to a local optimum. If
    that is better, k returns to 1. Otherwise k grows, up to `strongest`. A worse optimum is kept by
    the rule of `sa`, under a `temperature` that falls to a tenth. A temperature of 0 gives the
    basic method. The default of `steps` is as in `sa`.
    """

    def __init__(
        self,
        run: Run,
        *,
        steps: Count | None = None,
        moves: Moves = USUAL_MOVES,
        neighbours: Neighbours = 22,
        strongest: Annotated[int, Field(ge=1, le=1000)] = 2,
        temperature: Amount = 0.054,
    ) -> None:
        super().__init__(run, moves, neighbours, steps)
        places, hood, self._temperature = run.scorer.data.places, self.mover.hood, temperature
        self._shaking = shaking = vns.Shaking(
            strongest=strongest,
            ends=np.zeros(8 * places + 24),
            awake=np.zeros(places),
            is_awake=np.zeros(places),
        )
        precompile(vns.wake_all, hood, shaking)
        precompile(vns.shake_and_descend, hood, self.mover.editor.annealer, shaking, 0, 0.0)

    def begin(self) -> None:
        self._shaking.strength = 1
        vns.wake_all(self.mover.hood, self._shaking)

    def advance(self, steps: int, position: float) -> None:
        heat = self.leg * cooled(self._temperature, self._temperature / 10, position)
        vns.shake_and_descend(
            self.mover.hood, self.mover.editor.annealer, self._shaking, steps, heat
        )

    def judged_step(self, judge: JudgeOfMoves, position: float, rng: Random) -> None:
        shaking, before = self._shaking, (judge.plan, judge.score)
        judge.go_to(*judge.neighbour(shaking.strength))
        failures = 0
        while failures < _JUDGED_NEIGHBOURS * shaking.strength and not self.run.finished:
            plan, score = judge.neighbour(1)
            failures = 0 if judge.loss(score) < 0 else failures + 1
            if not failures:
                judge.go_to(plan, score)
        gain = judge.loss(before[1])
        heat = cooled(self._temperature, self._temperature / 10, position)
        if gain < heat * log(1 - rng.random()):
            judge.go_to(*before)
        shaking.strength = 1 if gain > 0 else shaking.strength % shaking.strongest + 1
