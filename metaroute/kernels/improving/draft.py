"""Ruin-and-recreate one request at a time, for operators that Python drives."""

from math import inf
from typing import Annotated

from metaroute.kernels.compiler.jit import entry, kernel
from metaroute.kernels.compiler.struct import Array, Floats, Ints, Struct
from metaroute.kernels.editing.routes import begin_step, step_change, undo_step
from metaroute.kernels.editing.workspace import UNROUTED, Workspace, floor_price, weighed
from metaroute.kernels.improving.annealer import (
    Annealer,
    conclude_step,
    note_best,
    random_customer,
    strays,
)
from metaroute.kernels.improving.fleet import refit_vehicles, shake_fleet
from metaroute.kernels.improving.optional import (
    drop_unprofitable,
    invite_near,
    recount_unserved,
    saving,
)
from metaroute.kernels.improving.ranking import (
    POSITION,
    insert_at,
    rank_positions,
    recreate_by_regret,
)
from metaroute.kernels.improving.recreate import recreate
from metaroute.kernels.improving.ruin import remove_customers, remove_strings

POSITIONS, INSERT, SAVINGS, REMOVE, REMOVE_STRINGS, COMPLETE, JUDGE, KEEP, UNDO, BEGIN = range(10)


class Drafting(Struct):
    annealer: Annealer
    customers: Ints  # those that a request is about
    savings: Floats
    found: Annotated[Array, POSITION, 1]
    reach: int  # of POSITIONS
    temperature: float  # of the quick moves


@kernel
def _complete(drafting: Drafting, regret_routes: int) -> None:
    state, work, left = drafting.annealer, drafting.annealer.work, 0
    for index in range(work.unrouted_count):  # less those that INSERT has placed
        if work.nodes[work.unrouted[index]].route == UNROUTED:
            work.unrouted[left], left = work.unrouted[index], left + 1
    if left == work.unrouted_count:
        shake_fleet(work)
    else:
        work.unrouted_count = left
    if regret_routes > 1:
        recreate_by_regret(work, drafting.found, regret_routes, state.reach)
    else:
        recreate(work, state.reach, state.blink, inf, inf)


@kernel
def _begin(work: Workspace) -> float:
    begin_step(work)
    cost = floor_price(work, work.dissatisfaction) + work.prize_factor * work.forgone
    for rank in range(work.route_count):
        cost += weighed(work, work.routes[work.ranked[rank]])
    return cost


@entry
def serve(drafting: Drafting, request: int, first: int, second: int) -> float:
    """One entry for all requests, since each would compile much the same kernels again.

    It trusts the customers that it is given. KEEP, UNDO and BEGIN start the next step, and return
    the plan's cost with broken limits priced in.
    """
    state, work = drafting.annealer, drafting.annealer.work
    if request == POSITIONS:
        return rank_positions(work, drafting.found, first, second, drafting.reach, False)
    if request == INSERT:
        return 1.0 if insert_at(work, first, second) else 0.0
    if request == JUDGE:
        if work.data.has_optional:
            recount_unserved(work)
            drop_unprofitable(work)
        if len(work.data.vehicles) > 1:
            refit_vehicles(work)
        return inf if strays(state) else step_change(work)
    if request == SAVINGS:
        for index in range(first):
            drafting.savings[index] = saving(work, drafting.customers[index])
    elif request == REMOVE:
        remove_customers(work, drafting.customers, first)
        if work.data.has_optional and first > 0:
            invite_near(work, drafting.customers[0], first)
    elif request == REMOVE_STRINGS:
        seed = random_customer(work)
        remove_strings(work, seed, state.removals, state.longest_string)
        if work.data.has_optional:
            invite_near(work, seed, state.removals)
    elif request == COMPLETE:
        _complete(drafting, first)
    else:
        if request == UNDO:
            undo_step(work)
        else:
            note_best(state, request == KEEP)
        if request != BEGIN:
            conclude_step(state, drafting.temperature)
        return _begin(work)
    return 0.0
