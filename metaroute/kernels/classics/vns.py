"""Variable neighbourhood search (Mladenović and Hansen 1997), which like that of Polacek et al.
(2004) may go on from a slightly worse plan.
"""

from math import inf

from metaroute.kernels.classics.links import DEPOT, new_links
from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Ints, Struct
from metaroute.kernels.editing.chance import below
from metaroute.kernels.editing.steps import begin_step, step_change, undo_step
from metaroute.kernels.improving.annealer import Annealer, add_up, note_best, random_job, threshold
from metaroute.kernels.improving.neighbourhood import (
    Neighbourhood,
    make_neighbour,
    near,
    needs_one_customer,
    price_neighbour,
    random_neighbour,
    reach_of,
)
from metaroute.kernels.improving.prices import adjust_prices

_DRAWS_PER_MOVE = 20  # most moves do not apply to two given customers
_MOST_LOOKS = 50  # at each customer, on average: rounding must not keep a descent going
_LOOKS_PER_SHAKE = 5  # at the limits, whose prices adapt


class Shaking(Struct):
    strength: int  # k: the random moves of the next shake
    strongest: int
    ends: Ints
    awake: Ints  # the customers whom the descent has yet to look at
    awake_count: int
    is_awake: Ints  # by place


@inline
def _wake(shaking: Shaking, customer: int) -> None:
    if customer != DEPOT and not shaking.is_awake[customer]:
        shaking.awake[shaking.awake_count], shaking.is_awake[customer] = customer, 1
        shaking.awake_count += 1


@kernel
def _make_and_wake(hood: Neighbourhood, shaking: Shaking, index: int, change: float) -> None:
    for at in range(new_links(hood, shaking.ends)):
        _wake(shaking, shaking.ends[at])
    make_neighbour(hood, index, change)


@kernel
def _shake(hood: Neighbourhood, shaking: Shaking) -> None:
    """k random moves in one part of the plan."""
    seed, left = random_job(hood.work), shaking.strength
    for _ in range(_DRAWS_PER_MOVE * left):
        u = near(hood, seed, below(hood.work, reach_of(hood)))
        index, change = random_neighbour(hood, u, inf)
        if change < inf:
            _wake(shaking, u)
            _make_and_wake(hood, shaking, index, change)
            left -= 1
            if left == 0:
                return


@kernel
def _descend(hood: Neighbourhood, shaking: Shaking) -> None:
    """To a local optimum, looking only where links have changed."""
    work, limit, looks = hood.work, -hood.work.data.least_gain, 0
    while shaking.awake_count > 0:
        at, shaking.awake_count = below(work, shaking.awake_count), shaking.awake_count - 1
        u, shaking.awake[at] = int(shaking.awake[at]), shaking.awake[shaking.awake_count]
        shaking.is_awake[u], looks = 0, looks + 1
        if looks >= _MOST_LOOKS * work.active_count or work.data.hurry.is_on:
            continue
        for rank in range(reach_of(hood)):
            v = near(hood, u, rank)
            if u == v:
                continue
            for index in range(len(hood.moves)):
                if rank == 0 or not needs_one_customer(hood.moves[index].code):
                    change = price_neighbour(hood, index, u, v, limit)
                    if change <= limit:
                        _make_and_wake(hood, shaking, index, change)


@entry
def wake_all(hood: Neighbourhood, shaking: Shaking) -> None:
    """So that the first descent covers the whole plan."""
    for at in range(hood.work.active_count):
        _wake(shaking, hood.work.active[at])


@entry
def shake_and_descend(
    hood: Neighbourhood, state: Annealer, shaking: Shaking, shakes: int, temperature: float
) -> None:
    work = hood.work
    for _ in range(shakes):
        begin_step(work)
        _shake(hood, shaking)
        _descend(hood, shaking)
        change = step_change(work)
        note_best(state, False)
        is_better = change < -work.data.least_gain
        if not is_better and change > threshold(work, temperature):
            undo_step(work)
            add_up(state)
        shaking.strength = 1 if is_better else shaking.strength % shaking.strongest + 1
        for _ in range(_LOOKS_PER_SHAKE):
            adjust_prices(state)
