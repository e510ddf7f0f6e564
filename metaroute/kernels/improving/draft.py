"""Ruin-and-recreate one request at a time, for operators that Python drives.

These entries trust the jobs that they are given.
"""

from math import inf

from metaroute.kernels.compiler.jit import entry, inline
from metaroute.kernels.compiler.struct import Array
from metaroute.kernels.costing.tally import weighed
from metaroute.kernels.editing.chooser import Request, choose
from metaroute.kernels.editing.insertion import insert, may_reload, parts_of
from metaroute.kernels.editing.nodes import is_depot, may_open, slot_of
from metaroute.kernels.editing.steps import begin_step, step_change, undo_step
from metaroute.kernels.editing.workspace import PLAIN, UNROUTED, Workspace, floor_price
from metaroute.kernels.improving.anneal import conclude_step
from metaroute.kernels.improving.annealer import Annealer, note_best, random_job, strays
from metaroute.kernels.improving.fleet import refit_vehicles, shake_fleet
from metaroute.kernels.improving.optional import (
    drop_unprofitable,
    invite_near,
    recount_unserved,
    saving,
)
from metaroute.kernels.improving.recreate import recreate, recreate_by_regret
from metaroute.kernels.improving.reloads import refit_reloads
from metaroute.kernels.improving.ruin import remove_jobs, remove_strings
from metaroute.kernels.improving.ways import choose_way, free_groups


@entry
def find_positions(work: Workspace, job: int, count: int, reach: int) -> int:
    return choose(work, job, Request(count, reach, 0.0, False, True))


@entry
def insert_if_possible(work: Workspace, job: int, handle: int) -> bool:
    """False, with nothing changed, if the plan has no such position now."""
    head, form, second = parts_of(handle)
    if not 0 <= head < len(work.nodes) or work.nodes[head].slot == UNROUTED:
        return False
    node = head
    while second and node != second:  # which must come later on the same trip
        node = work.nodes[node].next
        if is_depot(work, node) or form != PLAIN or not work.data.jobs[job].partner:
            return False
    slot, is_idle = slot_of(work, head), work.nodes[head].slot >= len(work.ranked)
    exists = may_open(work, slot.vehicle_type) if is_idle else slot.size > 0
    if not exists or head == slot.end or (form != PLAIN and not may_reload(work, head, form)):
        return False
    insert(work, job, handle)
    return True


@entry
def find_savings(work: Workspace, jobs: Array, count: int, savings: Array) -> None:
    for index in range(count):
        savings[index] = saving(work, jobs[index])


@inline
def _choose_ways(state: Annealer) -> None:
    """An operator inserts the rows that it is given, so ways are chosen before it does."""
    work, index = state.work, 0
    free_groups(work, False)
    while index < work.unrouted_count:
        index += choose_way(work, index, Request(1, state.reach, state.blink, False, False), 0.0)


@entry
def remove_chosen(state: Annealer, jobs: Array, count: int) -> None:
    work = state.work
    remove_jobs(work, jobs, count)
    if work.data.has_optional and count > 0:
        invite_near(work, jobs[0], count)
    if work.data.has_groups:
        _choose_ways(state)


@entry
def remove_at_random(state: Annealer) -> None:
    work, seed = state.work, random_job(state.work)
    remove_strings(work, seed, state.removals, state.longest_string)
    if work.data.has_optional:
        invite_near(work, seed, state.removals)
    if work.data.has_groups:
        _choose_ways(state)


@entry
def insert_the_rest(state: Annealer, regret_routes: int) -> None:
    work, left = state.work, 0
    for index in range(work.unrouted_count):  # less those that Python has placed
        if work.nodes[work.unrouted[index]].slot == UNROUTED:
            work.unrouted[left], left = work.unrouted[index], left + 1
    is_untouched, work.unrouted_count = left == work.unrouted_count, left
    if is_untouched and len(work.data.vehicles) > 1:
        shake_fleet(work)
    if regret_routes > 1:
        recreate_by_regret(work, regret_routes, state.reach)
    else:
        recreate(work, state.reach, state.blink, inf, inf)


@entry
def judge_step(state: Annealer) -> float:
    """What it adds to the weighed cost; infinite if it strays."""
    work = state.work
    if work.data.has_optional:
        recount_unserved(work)
        drop_unprofitable(work)
    if len(work.data.vehicles) > 1:
        refit_vehicles(work)
    if work.data.chooses_reloads:
        refit_reloads(work, False)
    change = step_change(work)
    return inf if strays(state) else change


@entry
def end_step(state: Annealer, is_kept: bool, temperature: float) -> None:
    """The quick moves follow, at this temperature."""
    if is_kept:
        note_best(state, True)
    else:
        undo_step(state.work)
    conclude_step(state, temperature)


@entry
def start_step(state: Annealer, notes_best: bool) -> float:
    """Returns the plan's cost, with broken limits priced in."""
    work = state.work
    if notes_best:
        note_best(state, False)
    begin_step(work)
    cost = floor_price(work, work.dissatisfaction) + work.prize_factor * work.forgone
    cost += weighed(work.depots.tally, work.prices) + weighed(work.whole.tally, work.prices)
    for rank in range(work.route_count):
        cost += weighed(work.tallies[work.ranked[rank]], work.prices)
    return cost
