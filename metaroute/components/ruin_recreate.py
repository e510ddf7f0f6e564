"""Ruin-and-recreate under annealing, as an improvement step."""

from array import array
from collections.abc import Iterator
from functools import partial
from math import inf, log
from random import Random
from time import perf_counter
from typing import Annotated

from pydantic import Field

from metaroute.bridge.editor import STRICT, Editor
from metaroute.bridge.packing import tour_of
from metaroute.components.mutation import insertion, inversion, separator
from metaroute.config.component import component
from metaroute.config.settings import Amount, Count, Positive, Share
from metaroute.model.plan import Plan
from metaroute.search.run import Run, is_better

_FIRST_PRICES = 10.0  # of broken limits; they adapt from there
# A little overload while hot lets tightly packed routes trade customers.
_TOLERATED_LOAD, _STRICT_FROM = 0.7, 0.8
_SECONDS_PER_BATCH = 0.003
_FEWEST_BATCHES = 30  # the temperature changes between batches
_REPORTS = 10  # times in one annealing that the run hears of its plans
_BLIND_SHARE = 0.3


@component("improvement")
class RuinRecreate:
    """Removes strings of customers and reinserts them, under annealing.

    After Christiaens and Vanden Berghe (2020), with tail swaps and reversals between the steps.
    The starting plans share `start_share` of the budget (a lone one takes it all), and cool from
    `start_temperature`. Each child gets `steps` per customer, and cools from `child_temperature`.
    Temperatures are in mean legs between customers; 0 turns the annealing off.
    """

    def __init__(
        self,
        run: Run,
        *,
        start_share: Share = 0.35,
        steps: Positive = 40.0,
        start_temperature: Amount = 1.0,
        child_temperature: Amount = 0.4,
        end_temperature: Positive = 0.03,
        removals: Annotated[float, Field(ge=1, le=1000)] = 12.0,
        longest_string: Count = 15,
        neighbours: Annotated[int, Field(ge=2, le=100)] = 20,
    ) -> None:
        self._run, self._editor = run, Editor(run.scorer)
        self._editor.scale_prices(_FIRST_PRICES)
        self._start_share, self._child_steps = start_share, steps * len(run.problem.customers)
        self._temperatures = start_temperature, child_temperature, end_temperature
        state = self._state = self._editor.annealer
        # Taking out most of a small plan is starting afresh, and slow.
        state.removals = min(removals, max(2.0, len(run.problem.customers) / 3))
        state.longest_string, state.reach = longest_string, neighbours

    def __call__(self, plan: Plan, rng: Random) -> Plan:
        run, editor, state = self._run, self._editor, self._state
        editor.load(plan.routes, rng)
        if not run.scorer.kernels_decide:
            return self._anneal_in_python(plan, rng)
        leg, reports = self._mean_leg(), 0
        for steps, position, temperature in self._schedule(inf):
            state.tolerated_load = _TOLERATED_LOAD * max(0.0, 1 - position / _STRICT_FROM)
            state.ceiling = 1 + 2 * state.tolerated_load
            editor.anneal(steps, leg * temperature)
            run.count_improvement(steps)
            if int(position * _REPORTS) > reports:
                leg, reports = self._mean_leg(), int(position * _REPORTS)
                if run.on_plan:
                    run.announce(editor.plan())
                if (state.best_violation, state.best_cost) < (
                    run.best_score.violation,
                    run.best_score.objective,
                ):
                    run.offer(editor.best())
        return editor.best()

    def _schedule(self, largest_batch: float) -> Iterator[tuple[int, float, float]]:
        """Batches of steps, each with its position from 0 to 1 and its temperature.

        An annealing that the budget would cut short is compressed, so that it still ends cold.
        """
        run, begun, starting = self._run, self._run.spent, self._run.generation == 0
        hottest, coldest = self._temperatures[0 if starting else 1], self._temperatures[2]
        length, share = self._child_steps, 1 - begun
        if starting and run.expected_evaluations < inf:
            own_share = self._start_share / run.population_size if run.population_size > 1 else 1.0
            length, share = inf, min(share, own_share)
        if share <= 0:
            return
        largest_batch = min(
            largest_batch, max(5, min(length, share * run.expected_evaluations) / _FEWEST_BATCHES)
        )
        batch, done = min(largest_batch, 5 if run.limits.seconds else 300), 0
        # One evaluation is kept back, for the loop to cost the child.
        while not run.finished and run.evaluations_left > 1:
            position = max(done / length, (run.spent - begun) / share)
            if position >= 1:
                return
            steps, started = int(min(batch, run.evaluations_left - 1)), perf_counter()
            yield steps, position, hottest * min(1.0, coldest / (hottest or 1.0)) ** position
            done += steps
            if run.limits.seconds:  # otherwise the clock must not steer the search
                in_time = steps * _SECONDS_PER_BATCH / (perf_counter() - started)
                batch = max(1, min(in_time, 4 * steps, largest_batch))

    def _mean_leg(self) -> float:
        """Between customers: legs to the depot say more about where that is than about the plan."""
        work = self._editor.work
        nodes = work.nodes[work.data.depots : len(work.data.places)]
        costs = (nodes["leg_cost"] * work.routes["cost_factor"][nodes["route"]])[
            nodes["next"] < len(work.data.places)
        ]
        return float(costs.sum()) / max(1, len(costs)) or work.data.cost_scale

    def _anneal_in_python(self, plan: Plan, rng: Random) -> Plan:
        """The kernels only propose; a plugin objective or constraint decides."""
        run, fitness = self._run, self._run.genome.fitness
        best = current = plan
        best_score = current_score = run.scorer.score(plan)
        unit = 0.0  # legs mean nothing to a plugin's objective: follow the size of its changes
        for _, _, temperature in self._schedule(1):
            candidate = self._proposal(current, rng)
            run.count_improvement(1)
            score = current_score if candidate == current else run.offer(candidate)
            if is_better(score, best_score):
                best, best_score = candidate, score
            change = abs(score.objective - current_score.objective)
            unit = unit * (1.05 if change > unit else 0.9) if unit and change else unit or change
            if fitness(score) <= fitness(current_score) - unit * temperature * log(
                1 - rng.random()
            ):
                current, current_score = candidate, score
        return best

    def _proposal(self, plan: Plan, rng: Random) -> Plan:
        """Often sloppy or blind, so that plans the kernels think dear can be reached too."""
        if rng.random() < _BLIND_SHARE:
            tour = array("i", tour_of(plan.routes))
            rng.choice((insertion, inversion, partial(separator, run=self._run)))(tour, rng)
            return self._run.scorer.tidied(tour)
        self._editor.load(plan.routes, rng)
        self._state.blink = rng.choice((0.01, 0.3, 0.8))
        self._editor.scale_prices(STRICT)
        self._editor.anneal(1, inf)
        return self._editor.plan()
