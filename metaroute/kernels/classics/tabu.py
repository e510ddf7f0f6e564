"""Granular tabu search (Toth and Vigo 2003), with Cordeau, Laporte and Mercier's (2001) prices on
broken limits and on moves that are made often.
"""

from math import inf
from typing import Annotated

from metaroute.kernels.classics.links import DEPOT, as_end, is_linked, new_links
from metaroute.kernels.compiler.jit import entry, inline, kernel
from metaroute.kernels.compiler.struct import Array, Ints, Record, Struct, record
from metaroute.kernels.costing.tally import TIE_BREAK, price_of_limits
from metaroute.kernels.editing.chance import below, uniform
from metaroute.kernels.editing.steps import begin_step
from metaroute.kernels.improving.annealer import Annealer, note_best
from metaroute.kernels.improving.neighbourhood import (
    Neighbourhood,
    make_neighbour,
    near,
    needs_one_customer,
    price_neighbour,
    reach_of,
)
from metaroute.kernels.improving.prices import adjust_prices

# A link is tabu `until` that iteration, and has been `added` so many times.
LINK = record(addresses="until added")
_LOOKS_PER_ITERATION = 10  # at the limits, so that their prices swing quickly


class Tabu(Struct):
    links: Annotated[Array, LINK, 1]  # on a vast case, some links share an entry
    ends: Ints
    iteration: int
    tenure: int  # a removed link may not come back for so many iterations, or up to twice as many
    diversification: float  # the price of a link that every iteration has added
    sample: float  # the share of the customers whose moves an iteration looks at


@inline
def _link(tabu: Tabu, places: int, one: int, other: int) -> Record:
    return tabu.links[(max(one, other) * (places + 1) + min(one, other) + 1) % len(tabu.links)]


@kernel
def _rating(hood: Neighbourhood, state: Annealer, tabu: Tabu, change: float) -> float:
    """Of the move priced last: infinite if it is tabu, unless it promises a new best plan."""
    work, count, added = hood.work, new_links(hood, tabu.ends), 0
    is_tabu = count == 0 and change > -work.data.least_gain  # it could be undone at once
    for at in range(0, count, 2):
        link = _link(tabu, work.data.places, tabu.ends[at], tabu.ends[at + 1])
        is_tabu, added = is_tabu or link.until > tabu.iteration, added + link.added
    if is_tabu:
        promise = state.total.cost + price_of_limits(state.total, work.prices) + change
        ties = TIE_BREAK * work.data.worths.cost * work.data.customers
        return change if promise + ties < state.best_cost else inf
    return change + (tabu.diversification * added / tabu.iteration if change >= 0.0 else 0.0)


@kernel
def _forbid_removed_links(hood: Neighbourhood, tabu: Tabu) -> None:
    work = hood.work
    until = tabu.iteration + tabu.tenure + below(work, tabu.tenure + 1)
    for saved in work.saved[: work.saved_count]:
        last = DEPOT
        for at in range(saved.first, saved.end + 1):
            stop = as_end(work, work.saved_stops[at]) if at < saved.end else DEPOT
            if not is_linked(work, last, stop):
                _link(tabu, work.data.places, last, stop).until = until
            last = stop


@kernel
def _iterate(hood: Neighbourhood, state: Annealer, tabu: Tabu) -> None:
    """Make the best move that is not tabu, even if it is for the worse."""
    work, least, best = hood.work, inf, (0, 0, 0, 0)
    for at in range(work.active_count):
        u = int(work.active[at])
        if uniform(work) >= tabu.sample:
            continue
        for rank in range(reach_of(hood)):
            v = near(hood, u, rank)
            if u == v:
                continue
            for index in range(len(hood.moves)):
                if rank > 0 and needs_one_customer(hood.moves[index].code):
                    continue
                luck = work.random_state  # some moves draw a vehicle
                change = price_neighbour(hood, index, u, v, least)
                rating = _rating(hood, state, tabu, change) if change < least else inf
                if rating < least:
                    least, best = rating, (index, u, v, luck)
    if least < inf:
        (index, u, v, luck), later = best, work.random_state
        work.random_state = luck
        change, work.random_state = price_neighbour(hood, index, u, v, inf), later
        for at in range(0, new_links(hood, tabu.ends), 2):
            _link(tabu, work.data.places, tabu.ends[at], tabu.ends[at + 1]).added += 1
        begin_step(work)
        make_neighbour(hood, index, change if hood.splices else 0.0)
        _forbid_removed_links(hood, tabu)


@entry
def tabu_search(hood: Neighbourhood, state: Annealer, tabu: Tabu, iterations: int) -> None:
    for _ in range(iterations):
        tabu.iteration += 1
        _iterate(hood, state, tabu)
        note_best(state, False)
        for _ in range(_LOOKS_PER_ITERATION):
            adjust_prices(state)
