"""Ruin-and-recreate under annealing, as an improvement step."""

from collections.abc import Iterator
from math import inf, log
from random import Random
from time import perf_counter
from typing import Annotated

from pydantic import Field

from metaroute.config.component import component
from metaroute.config.settings import Amount, Count, Positive, Share
from metaroute.model.plan import Plan
from metaroute.search.editor import Editor
from metaroute.search.run import Run, is_better

_SECONDS_PER_CALL = 0.003
_REPORTS = 10


@component("improvement")
class RuinRecreate:
    """Removes strings of customers and reinserts them, under annealing (Christiaens and Vanden Berghe 2020).

    The starting plans share `start_share` of the budget, cooling from `start_temperature`. Each
    child gets `steps` per customer, from `child_temperature`. Temperatures are in mean legs.
    """

    def __init__(
        self,
        run: Run,
        *,
        start_share: Share = 0.4,
        steps: Positive = 100.0,
        start_temperature: Amount = 1.0,
        child_temperature: Amount = 0.3,
        end_temperature: Positive = 0.02,
        removals: Annotated[float, Field(ge=1, le=1000)] = 10.0,
        longest_string: Count = 10,
        neighbours: Annotated[int, Field(ge=2, le=100)] = 20,
        blink: Share = 0.01,
        crossing_rate: Share = 0.05,
        shake_rate: Share = 0.15,
        quick_moves: int = 2,
        feasible_share: Share = 0.5,
        adjustment: Share = 0.1,
        price: float = 10.0,
    ) -> None:
        self._run, self._editor = run, Editor(run)
        self._editor.scale_prices(price)
        self._start_share, self._child_steps = start_share, steps * len(run.problem.customers)
        self._temperatures = start_temperature, child_temperature, end_temperature
        self._blink = blink
        state = self._state = self._editor.annealer
        state.removals, state.longest_string, state.reach, state.blink = (
            removals,
            longest_string,
            neighbours,
            blink,
        )
        state.crossing_rate, state.shake_rate, state.quick_moves = (
            crossing_rate,
            shake_rate,
            quick_moves,
        )
        state.feasible_share, state.adjustment = feasible_share, adjustment

    def __call__(self, plan: Plan, rng: Random) -> Plan:
        self._editor.load(plan.routes, rng)
        if not self._run.scorer.kernels_decide:
            return self._anneal_in_python(plan, rng)
        run, state, reported = self._run, self._state, 0.0
        for steps, position, temperature in self._schedule(None):
            self._editor.anneal(steps, temperature)
            run.count_improvement(steps)
            if position >= reported + 1 / _REPORTS:
                reported = position
                if run.on_plan:
                    for listener in run.on_plan:
                        listener(self._editor.plan())
                if (state.best_violation, state.best_cost) < run.best_score[1::-1]:
                    run.offer(self._editor.best())
        return self._editor.best()

    def _schedule(self, fixed_steps: int | None) -> Iterator[tuple[int, float, float]]:
        """Batches of steps, each with its position from 0 to 1 and its temperature."""
        run, begun = self._run, self._run.spent
        starting = run.generation == 0
        hottest, coldest = self._temperatures[0 if starting else 1], self._temperatures[2]
        length, share = self._child_steps, 1 - begun
        if starting and run.expected_evaluations < inf:
            own_share = self._start_share / run.population_size if run.population_size > 1 else 1.0
            length, share = inf, min(share, own_share)
        expected = min(length, share * run.expected_evaluations)
        steps, done = fixed_steps or int(min(max(expected / 50, 5), 200)), 0
        steps = min(steps, 5) if run.limits.seconds else steps
        leg = self._mean_leg()
        while share > 0 and not run.finished and run.evaluations_left > 1:
            position = max(done / length, (run.spent - begun) / share)
            if position >= 1:
                return
            if done % 20 == 0:
                leg = self._mean_leg()
            batch, started = int(min(steps, run.evaluations_left - 1)), perf_counter()
            yield batch, position, leg * hottest * min(1.0, coldest / (hottest or 1.0)) ** position
            done += batch
            if run.limits.seconds and not fixed_steps:
                in_time = batch * _SECONDS_PER_CALL / (perf_counter() - started)
                steps = int(max(1, min(in_time, 2 * batch, max(expected / 50, 5))))

    def _mean_leg(self) -> float:
        """Between customers; legs to the depot would say more about where that is than about the plan."""
        work = self._editor.work
        nodes = work.nodes[work.data.depots : len(work.data.places)]
        inner = nodes["next"] < len(work.data.places)
        if not inner.any():
            return work.data.cost_scale
        costs = nodes["leg_cost"] * work.routes["cost_factor"][nodes["route"]]
        return float(costs[inner].mean()) or work.data.cost_scale

    def _anneal_in_python(self, plan: Plan, rng: Random) -> Plan:
        """The kernel only proposes, often sloppily; a plugin objective or constraint decides."""
        run, state, fitness = self._run, self._state, self._run.genome.fitness
        best = current = plan
        best_score = current_score = run.scorer.score(plan)
        for _, _, temperature in self._schedule(1):
            state.blink = rng.choice((self._blink, 0.3, 0.8))
            self._editor.scale_prices(100.0)
            self._editor.anneal(1, 1e30)
            candidate = self._editor.plan()
            run.count_improvement(1)
            score = current_score if candidate == current else run.offer(candidate)
            if is_better(score, best_score):
                best, best_score = candidate, score
            unit = abs(current_score.objective) / (state.cost or 1.0)  # of the plugin's objective
            if fitness(score) <= fitness(current_score) - unit * temperature * log(
                1 - rng.random()
            ):
                current, current_score = candidate, score
            else:
                self._editor.load(current.routes, rng)
        return best
