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
from metaroute.kernels.editing.workspace import (
    TIE_BREAK,
    UNROUTED,
    Workspace,
    below,
    is_depot,
    uniform,
)
from metaroute.kernels.improving.moves import SWAP_DAYS, SWAP_TRIPS, TAIL_SWAP, TWO_OPT, try_move

_URGENCY = 1.1  # a further rise in price while a feasible plan is overdue
_ADJUSTMENT, _STEPS_PER_ADJUSTMENT = 0.07, 50
_PRICE_RANGE = 1e-2, 1e5  # in customers' worth of cost for a customer's worth of violation
_RATE_RANGE, _RATE_GAIN = (1e-3, 100.0), 0.3  # of dissatisfaction's; likewise
_FLOOR_SURCHARGE = 0.25  # on that rate, below the floor
_TRIP_SWAP_RATE = 0.2  # of the quick moves, where vehicles reload


class Annealer(Struct):
    work: Workspace
    removals: float
    longest_string: float
    reach: int
    blink: float
    sloppy_rate: float  # of the steps that overlook far more positions
    quick_moves: int  # tried after each step
    invitations: float  # the most unserved customers that a step tries
    served_seeds: float  # the share of the steps that start from a served one
    route_rate: float  # of the steps that remove a whole route
    bonus_rate: float
    most_bonus: float  # in customers' worth of cost
    tolerated_load: float  # overload that raises no price, in customers' worth
    feasible_share: float  # of the steps, that prices aim at
    gain: float  # how quickly they move, from 0 to 1
    is_strict: bool  # a limit that stays broken is then urgent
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
    ruin_seconds: float
    recreate_seconds: float

    best: Ints
    best_length: int
    best_cost: float
    best_violation: float
    best_vehicles: int  # if they come first
    best_step: int
    knows_feasible: bool  # some plan, since it was loaded or from before


@kernel
def add_up(state: Annealer) -> None:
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
    add_up(state)
    if hurry and state.steps - state.best_step < data.customers**2 // 50_000:
        return
    violation = violation_of(data, state)
    violation += excess(work.dissatisfaction, work.allowed_dissatisfaction)
    cost = state.cost + TIE_BREAK * data.cost_scale * work.dissatisfaction
    vehicles, clearly = work.route_count * data.vehicles_first, cost + 1e-10 * data.cost_scale
    if (violation, vehicles, clearly) < (
        state.best_violation,
        state.best_vehicles,
        state.best_cost,
    ):
        state.best_vehicles = vehicles
        state.knows_feasible |= violation == 0.0
        state.best_violation, state.best_cost, state.best_step = violation, cost, state.steps
        state.best_length = store_tour(work)
        for index in range(state.best_length):
            state.best[index] = work.tour[index]


@inline
def _adjusted(state: Annealer, weight: float, broken_steps: int, unit: float) -> float:
    feasible_share = 1.0 - broken_steps / _STEPS_PER_ADJUSTMENT
    gain = state.gain if state.knows_feasible else 1.0
    weight *= 1.0 + _ADJUSTMENT * gain * (state.feasible_share - feasible_share)
    if feasible_share == 0.0 and (state.is_strict or not state.knows_feasible):
        weight *= _URGENCY
    unit = state.work.data.cost_scale / unit
    return min(max(weight, _PRICE_RANGE[0] * unit), _PRICE_RANGE[1] * unit)


@inline
def _adjust_floor_prices(state: Annealer) -> None:
    """The rate keeps the plan hovering at the floor. Missing that is dear only when strict.

    A floor of 1 leaves no room to hover in, so it is priced like any other limit throughout.
    """
    work, scale = state.work, state.work.data.cost_scale
    share = state.unsatisfying_steps / _STEPS_PER_ADJUSTMENT
    rate = work.dissatisfaction_rate * (1.0 + _ADJUSTMENT * _RATE_GAIN * (share - 0.5))
    work.dissatisfaction_rate = min(max(rate, _RATE_RANGE[0] * scale), _RATE_RANGE[1] * scale)
    if state.is_strict or work.data.allowed_dissatisfaction == 0.0:
        work.satisfaction_weight = _adjusted(
            state, work.satisfaction_weight, state.unsatisfying_steps, 1.0
        )
    else:
        work.satisfaction_weight = _FLOOR_SURCHARGE * work.dissatisfaction_rate


@kernel
def adjust_prices(state: Annealer) -> None:
    """Steer each price so that the plan keeps that limit in the wanted share of the steps."""
    work, data = state.work, state.work.data
    state.steps += 1
    tolerated = state.tolerated_load * data.load_scale if state.knows_feasible else 0.0
    state.overloaded_steps += state.overload > tolerated
    state.overtime_steps += state.overtime > 0.0
    state.breaching_steps += state.breach > 0.0
    state.unsatisfying_steps += work.dissatisfaction > work.allowed_dissatisfaction + TOLERANCE
    if state.steps % _STEPS_PER_ADJUSTMENT == 0:
        work.load_weight = _adjusted(
            state, work.load_weight, state.overloaded_steps, data.load_scale
        )
        work.time_weight = _adjusted(state, work.time_weight, state.overtime_steps, data.time_scale)
        work.limit_weight = _adjusted(state, work.limit_weight, state.breaching_steps, 1.0)
        if work.allowed_dissatisfaction < work.active_count:
            _adjust_floor_prices(state)
        state.overloaded_steps = state.overtime_steps = 0
        state.breaching_steps = state.unsatisfying_steps = 0


@inline
def random_customer(work: Workspace) -> int:
    return int(work.active[below(work, work.active_count)])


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
    return (too_heavy or too_late or too_far) and state.knows_feasible


@kernel
def _trip_ends(work: Workspace, u: int, v: int) -> tuple[int, int]:
    """The first customer of u's trip, and of the trip on v's route that starts nearest in time."""
    nodes = work.nodes
    if min(nodes[u].route, nodes[v].route) == UNROUTED:
        return u, v
    while not is_depot(work, nodes[u].previous):
        u = int(nodes[u].previous)
    route, leaves, least = work.routes[nodes[v].route], nodes[nodes[u].previous].clock, inf
    node = int(route.start)
    while node != route.end and work.data.timed:
        if is_depot(work, node) and abs(nodes[node].clock - leaves) < least:
            v, least = int(nodes[node].next), abs(nodes[node].clock - leaves)
        node = int(nodes[node].next)
    while not is_depot(work, nodes[v].previous):
        v = int(nodes[v].previous)
    return u, v


@kernel
def _quick_move(state: Annealer, limit: float) -> bool:
    """Tail swaps and reversals make the long-range changes that short strings cannot."""
    work = state.work
    u = random_customer(work)
    v = int(work.neighbours[u, below(work, min(state.reach // 2, work.neighbours.shape[1]))])
    move = TWO_OPT if work.nodes[u].route == work.nodes[v].route else TAIL_SWAP
    if work.data.has_reloads and uniform(work) < _TRIP_SWAP_RATE:
        u, v = _trip_ends(work, u, random_customer(work))
        move = SWAP_TRIPS if uniform(work) < 0.5 else SWAP_DAYS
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
    adjust_prices(state)
