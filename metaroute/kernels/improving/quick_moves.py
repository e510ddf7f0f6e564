"""Between steps, tail swaps and reversals make the long-range changes that short strings cannot."""

from math import inf

from metaroute.kernels.compiler.jit import inline, shared
from metaroute.kernels.editing.chance import below, uniform
from metaroute.kernels.editing.steps import undo_step
from metaroute.kernels.editing.workspace import UNROUTED
from metaroute.kernels.improving.annealer import Annealer, note_best, random_job, strays, threshold
from metaroute.kernels.improving.moves import (
    SWAP_LATER_TRIPS,
    SWAP_TRIPS,
    TAIL_SWAP,
    TWO_OPT,
    try_move,
)
from metaroute.kernels.improving.prices import adjust_prices
from metaroute.kernels.improving.trip_moves import trips_near_in_time

_TRIP_SWAP_RATE = 0.2  # of the quick moves, where vehicles reload


@inline
def _quick_move(state: Annealer, limit: float) -> None:
    work = state.work
    u = random_job(work)
    v = work.neighbours[u, below(work, min(state.reach // 2, work.neighbours.shape[1]))]
    move = TWO_OPT if work.nodes[u].slot == work.nodes[v].slot else TAIL_SWAP
    if work.data.has_reloads and uniform(work) < _TRIP_SWAP_RATE:
        v, move = random_job(work), SWAP_TRIPS if uniform(work) < 0.5 else SWAP_LATER_TRIPS
        if work.nodes[u].slot != UNROUTED and work.nodes[v].slot != UNROUTED:
            u, v = trips_near_in_time(work, u, v)
    if try_move(work, move, u, v, limit, True) < inf:
        if strays(state):
            undo_step(work)
        else:
            note_best(state, True)


@shared
def conclude_step(state: Annealer, temperature: float) -> None:
    """Once a step is kept or undone: the quick moves, and the prices."""
    has_moves = state.work.data.customers > 1 and temperature < inf
    for _ in range(state.quick_moves if has_moves else 0):
        _quick_move(state, threshold(state.work, temperature))
    adjust_prices(state)
