"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983), and a plain random walk."""

from math import inf

from metaroute.kernels.compiler.jit import entry
from metaroute.kernels.editing.steps import begin_step
from metaroute.kernels.improving.annealer import Annealer, note_best, random_job, threshold
from metaroute.kernels.improving.neighbourhood import (
    Neighbourhood,
    make_neighbour,
    random_neighbour,
)
from metaroute.kernels.improving.prices import adjust_prices

_MOVES_PER_LOOK = 100  # at the limits, whose prices adapt
_MOST_DRAWS = 200  # for a move that applies


@entry
def anneal_moves(hood: Neighbourhood, state: Annealer, moves: int, temperature: float) -> None:
    work = hood.work
    for number in range(moves):
        allowed = threshold(work, temperature)
        index, change = random_neighbour(hood, random_job(work), allowed)
        if change <= allowed:
            begin_step(work)
            make_neighbour(hood, index, change)
            note_best(state, True)
        if number % _MOVES_PER_LOOK == 0:
            adjust_prices(state)
        if work.data.hurry.is_on:
            break
    note_best(state, False)


@entry
def wander(hood: Neighbourhood, moves: int) -> None:
    """Make so many random moves, whatever they cost."""
    begin_step(hood.work)
    for _ in range(_MOST_DRAWS * moves):
        index, change = random_neighbour(hood, random_job(hood.work), inf)
        if change < inf:
            make_neighbour(hood, index, change)
            moves -= 1
            if moves == 0:
                return
