"""What annealing keeps between steps: the best plan, and adaptive prices for broken limits."""

from math import inf, log

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Ints, Struct
from metaroute.kernels.costing.data import TOLERANCE, excess
from metaroute.kernels.costing.walk import violation_of
from metaroute.kernels.editing.routes import (
    store_tour,
    undo_step,
)
from metaroute.kernels.editing.workspace import TIE_BREAK, Workspace, below, uniform
from metaroute.kernels.improving.moves import TAIL_SWAP, TWO_OPT, try_move

_URGENCY = 1.1  # a further rise in price while no feasible plan is known
_FEASIBLE_SHARE, _ADJUSTMENT, _STEPS_PER_ADJUSTMENT = 0.4, 0.07, 50
_PRICE_RANGE = 1e-2, 1e5  # in customers' worth of cost for a customer's worth of violation


class Annealer(Struct):
    work: Workspace
    removals: float
    longest_string: float
    reach: int
    blink: float
    quick_moves: int  # tried after each step
    invitations: float  # the most unserved customers that a step tries
    served_seeds: float  # the share of the steps that start from a served one
    route_rate: float  # of the steps that remove a whole route
    bonus_rate: float
    most_bonus: float  # in customers' worth of cost
    tolerated_load: float  # overload that raises no price, in customers' worth
    ceiling: float  # on each kind of violation, in customers' worth

    cost: float
    overload: float
    overtime: float
    breach: float
    steps: int
    overloaded_steps: int
    overtime_steps: int
    breaching_steps: int
    unsatisfying_steps: int

    # The record of the steps that `anneal` takes.
    accepted_steps: int
    improving_steps: int
    clock: int  # the address of a function that tells the time
    timed_steps: int
    ruin_seconds: float
    recreate_seconds: float

    best: Ints
    best_length: int
    best_cost: float
    best_violation: float
    best_vehicles: int  # if they come first
    best_step: int


@kernel
def _add_up(state: Annealer) -> None:
    work = state.work
    overload = overtime = breach = 0.0
    cost, dissatisfaction = work.forgone, float(work.unserved)
    for rank in range(work.route_count):
        route = work.routes[work.ranked[rank]]
        cost, dissatisfaction = cost + route.cost, dissatisfaction + route.dissatisfaction
        overload, overtime = overload + route.overload, overtime + route.overtime
        breach += route.breach
    state.cost, state.overload, state.overtime, state.breach = cost, overload, overtime, breach
    work.dissatisfaction = dissatisfaction


@kernel
def note_best(state: Annealer, hurry: bool) -> None:
    """In a `hurry`, a large plan is not copied at each of a quick run of small gains."""
    work, data = state.work, state.work.data
    _add_up(state)
    if hurry and state.steps - state.best_step < data.customers**2 // 50_000:
        return
    violation = violation_of(data, state)
    violation += excess(work.dissatisfaction, data.allowed_dissatisfaction)
    cost = state.cost + TIE_BREAK * data.cost_scale * work.dissatisfaction
    vehicles, clearly = work.route_count * data.vehicles_first, cost + 1e-10 * data.cost_scale
    if (violation, vehicles, clearly) < (
        state.best_violation,
        state.best_vehicles,
        state.best_cost,
    ):
        state.best_vehicles = vehicles
        state.best_violation, state.best_cost, state.best_step = violation, cost, state.steps
        state.best_length = store_tour(work)
        for index in range(state.best_length):
            state.best[index] = work.tour[index]


@inline
def _adjusted(state: Annealer, weight: float, broken_steps: int, unit: float) -> float:
    feasible_share = 1.0 - broken_steps / _STEPS_PER_ADJUSTMENT
    weight *= 1.0 + _ADJUSTMENT * (_FEASIBLE_SHARE - feasible_share)
    if feasible_share == 0.0 and state.best_violation > 0.0:
        weight *= _URGENCY
    unit = state.work.data.cost_scale / unit
    return min(max(weight, _PRICE_RANGE[0] * unit), _PRICE_RANGE[1] * unit)


@kernel
def _adjust_prices(state: Annealer) -> None:
    """Steer each price so that the plan keeps that limit in the wanted share of the steps."""
    work, data = state.work, state.work.data
    state.steps += 1
    tolerated = state.tolerated_load * data.load_scale if state.best_violation == 0.0 else 0.0
    state.overloaded_steps += state.overload > tolerated
    state.overtime_steps += state.overtime > 0.0
    state.breaching_steps += state.breach > 0.0
    state.unsatisfying_steps += work.dissatisfaction > data.allowed_dissatisfaction + TOLERANCE
    if state.steps % _STEPS_PER_ADJUSTMENT == 0:
        work.load_weight = _adjusted(
            state, work.load_weight, state.overloaded_steps, data.load_scale
        )
        work.time_weight = _adjusted(state, work.time_weight, state.overtime_steps, data.time_scale)
        work.limit_weight = _adjusted(state, work.limit_weight, state.breaching_steps, 1.0)
        work.satisfaction_weight = _adjusted(
            state, work.satisfaction_weight, state.unsatisfying_steps, 1.0
        )
        state.overloaded_steps = state.overtime_steps = 0
        state.breaching_steps = state.unsatisfying_steps = 0


@inline
def random_customer(work: Workspace) -> int:
    return work.data.depots + below(work, work.data.customers)


@inline
def threshold(work: Workspace, temperature: float) -> float:
    """Metropolis, drawn in advance: a step is accepted if it adds less than this."""
    return inf if temperature == inf else -temperature * log(1.0 - uniform(work))


@kernel
def strays(state: Annealer) -> bool:
    """Whether the step goes far beyond a limit.

    Prices adapt too slowly to stop that: one just too low would dissolve whole routes, and ruin a
    cold plan for good.
    """
    work, overload, overtime, breach = state.work, 0.0, 0.0, 0.0
    for index in range(work.saved_count):
        saved = work.saved[index]
        overload += work.routes[saved.route].overload - saved.overload
        overtime += work.routes[saved.route].overtime - saved.overtime
        breach += work.routes[saved.route].breach - saved.breach
    too_heavy = overload > 0.0 and state.overload + overload > state.ceiling * work.data.load_scale
    too_late = overtime > 0.0 and state.overtime + overtime > state.ceiling * work.data.time_scale
    too_far = breach > 0.0 and state.breach + breach > state.ceiling
    return (too_heavy or too_late or too_far) and state.best_violation == 0.0


@kernel
def _quick_move(state: Annealer, limit: float) -> bool:
    """Tail swaps and reversals make the long-range changes that short strings cannot."""
    work = state.work
    u = random_customer(work)
    v = int(work.neighbours[u, below(work, min(state.reach // 2, work.neighbours.shape[1]))])
    move = TWO_OPT if work.nodes[u].route == work.nodes[v].route else TAIL_SWAP
    if try_move(work, move, u, v, limit, True) == inf:
        return False
    if strays(state):
        undo_step(work)
        return False
    return True


@kernel
def conclude_step(state: Annealer, temperature: float) -> None:
    """Once a step is kept or undone: the quick moves, and the prices."""
    has_moves = state.work.data.customers > 1 and temperature < inf
    for _ in range(state.quick_moves if has_moves else 0):
        if _quick_move(state, threshold(state.work, temperature)):
            note_best(state, True)
    _adjust_prices(state)
