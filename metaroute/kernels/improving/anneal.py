"""String removal and greedy insertion under simulated annealing, whole batches in one call."""

from math import inf

from metaroute.kernels.compiler.calls import call_address
from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.editing.routes import (
    begin_step,
    load_tour,
    step_change,
    undo_step,
)
from metaroute.kernels.editing.workspace import UNROUTED, uniform
from metaroute.kernels.improving.annealer import (
    Annealer,
    conclude_step,
    note_best,
    random_customer,
    strays,
    threshold,
)
from metaroute.kernels.improving.fleet import refit_vehicles, shake_fleet
from metaroute.kernels.improving.moves import LEAST_GAIN
from metaroute.kernels.improving.optional import drop_unprofitable, invite_near
from metaroute.kernels.improving.recreate import recreate
from metaroute.kernels.improving.ruin import remove_route, remove_strings

CONTINUE = -1
_TIMED_ONE_IN = 64  # steps: reading the clock is a call into Python
_SEED_DRAWS, _BONUS_RANGE = 30, 1e-3


@inline
def _now(state: Annealer) -> float:
    return call_address(state.clock, ()) if state.steps % _TIMED_ONE_IN == 0 else 0.0


@kernel
def _seed_among_optional(state: Annealer) -> int:
    """Mostly one who is served, however few those are."""
    work, seed = state.work, random_customer(state.work)
    for _ in range(_SEED_DRAWS if uniform(work) < state.served_seeds else 0):
        if work.nodes[seed].route == UNROUTED:
            seed = random_customer(work)
    return seed


@inline
def _bonus(state: Annealer) -> float:
    """Customers who pay only together need one of them to be taken on at a loss."""
    work = state.work
    if uniform(work) >= state.bonus_rate:
        return 0.0
    return work.data.cost_scale * state.most_bonus * _BONUS_RANGE ** uniform(work)


@kernel
def _ruin_and_recreate(state: Annealer, limit: float) -> bool:
    work, data, started = state.work, state.work.data, _now(state)
    seed, mixed_fleet, bonus = random_customer(work), len(data.vehicles) > 1, 0.0
    if data.has_optional:
        seed, bonus = _seed_among_optional(state), _bonus(state)
    begin_step(work)
    if (
        data.has_optional
        and uniform(work) < state.route_rate
        and work.nodes[seed].route != UNROUTED
    ):
        remove_route(work, work.nodes[seed].route)
    else:
        remove_strings(work, seed, state.removals, state.longest_string)
    if data.has_optional:
        invite_near(work, seed, state.invitations)
    ruined = _now(state)
    shake_fleet(work)
    costs_only_grow = data.later_is_worse and not (mixed_fleet or data.unbounded or bonus > 0.0)
    is_whole = recreate(work, state.reach, state.blink, limit if costs_only_grow else inf, bonus)
    if is_whole and bonus > 0.0:
        drop_unprofitable(work)
    if is_whole and mixed_fleet:
        refit_vehicles(work)
    state.timed_steps += state.steps % _TIMED_ONE_IN == 0
    state.ruin_seconds += ruined - started
    state.recreate_seconds += _now(state) - ruined
    if is_whole and step_change(work) <= limit and not strays(state):
        return True
    undo_step(work)
    return False


@entry
def anneal(state: Annealer, length: int, steps: int, temperature: float) -> None:
    """Take steps at one temperature, keeping the best plan in `state.best`.

    Starts anew from the first `length` stops of `work.tour`, inserting any customers that they
    lack; or, given CONTINUE, from where it left off. One entry for both halves the compilation.
    At an infinite temperature a step is a bare proposal, for the caller to judge.
    """
    work = state.work
    if length != CONTINUE:
        load_tour(work, length)
        recreate(work, state.reach, state.blink, inf, 0.0)
        state.best_violation = state.best_cost = inf
    note_best(state, False)
    for _ in range(steps):
        if _ruin_and_recreate(state, threshold(work, temperature)):
            change = step_change(work)
            state.accepted_steps += 1
            state.improving_steps += change < -LEAST_GAIN * work.data.cost_scale
            if change != 0.0:
                note_best(state, True)
        conclude_step(state, temperature)
    note_best(state, False)
