"""Calling a `move` plugin, and turning the routes that it returns into splices."""

from typing import Annotated

import numpy as np

from metaroute.kernels.compiler.calls import call_address
from metaroute.kernels.compiler.jit import inline, kernel, on_request
from metaroute.kernels.compiler.struct import Array, Record, Struct
from metaroute.kernels.costing.route import RELOAD, add_stop, is_customer, is_reload
from metaroute.kernels.editing.nodes import read_stops, slot_of, stop_of, vehicle_of
from metaroute.kernels.editing.splice import begin_splice
from metaroute.kernels.editing.workspace import Splice, Workspace

DECLINED, MADE, FAILED = 0.0, 1.0, -1.0  # what a plugin's function returns
# The rows of `Desk.rows`: the two routes given, the two returned, and then these numbers.
GIVEN, RETURNED, NUMBERS = 0, 2, 4
FIRST_POSITION, SECOND_POSITION = 4, 5  # among the numbers, after the four routes' lengths


class Desk(Struct):
    """Where the kernels and a plugin exchange routes."""

    rows: Annotated[Array, np.int64, 2]
    address: int  # of those
    stamps: Annotated[Array, np.int64, 1]  # by place, the last check that found it in a route
    check: int


@kernel
def _keeps_the_stops(work: Workspace, desk: Desk, routes: int, u: int, v: int) -> bool:
    """Reloads may come and go, if the fleet has any."""
    desk.check += 1
    found, wanted = 0, slot_of(work, u).size + (routes - 1) * slot_of(work, v).size
    for row in range(RETURNED, RETURNED + routes):
        for at in range(desk.rows[NUMBERS, row]):
            stop = desk.rows[row, at]
            if (
                RELOAD <= stop < (work.data.depots if work.data.chooses_reloads else 0)
                and work.data.has_reloads
            ):
                continue
            if not work.data.depots <= stop < work.data.places or desk.stamps[stop] == desk.check:
                return False
            if work.nodes[stop].slot not in (work.nodes[u].slot, work.nodes[v].slot):
                return False
            desk.stamps[stop], found = desk.check, found + 1
    return found == wanted


@inline
def _as_splice(work: Workspace, splice: Splice, desk: Desk, row: int, slot: Record) -> bool:
    """Only the part that differs is priced stop by stop. Returns whether any does."""
    nodes, first, end = work.nodes, 0, desk.rows[NUMBERS, row]
    head, tail, may_reload = slot.start, slot.end, vehicle_of(work, slot.start).multi_trip
    while first < end and nodes[head].next != slot.end:
        if stop_of(work, nodes[head].next) != desk.rows[row, first]:
            break
        head, first = nodes[head].next, first + 1
    if first < end and is_customer(work.data, desk.rows[row, end - 1]):
        donor = slot_of(work, desk.rows[row, end - 1])  # the route may now end as another did
        tail = donor.end if may_reload or donor.reloads == 0 else tail
    while first < end and nodes[tail].previous not in (head, slot_of(work, tail).start):
        if stop_of(work, nodes[tail].previous) != desk.rows[row, end - 1]:
            break
        tail, end = nodes[tail].previous, end - 1
    tail = slot.end if tail == slot_of(work, tail).end else tail
    begin_splice(work, splice, head, tail)
    for at in range(first, end):
        if may_reload or not is_reload(work.data, desk.rows[row, at]):
            add_stop(splice.middle, desk.rows[row, at])
    return first < end or nodes[head].next != tail


@on_request
def propose_own(work: Workspace, desk: Desk, address: int, routes: int, u: int, v: int) -> int:
    """For a move on one route, or on two."""
    if (work.nodes[u].slot == work.nodes[v].slot) != (routes == 1) or work.data.fault.address:
        return 0
    if routes == 1 and work.nodes[u].position > work.nodes[v].position:
        u, v = v, u
    for row in range(routes):
        slot = slot_of(work, v if row else u)
        desk.rows[NUMBERS, row] = read_stops(work, slot, work.route.stops, 0)
        for at in range(desk.rows[NUMBERS, row]):
            desk.rows[row, at] = work.route.stops[at]
    desk.rows[NUMBERS, FIRST_POSITION] = work.nodes[u].position - 1
    desk.rows[NUMBERS, SECOND_POSITION] = work.nodes[v].position - 1
    answer = call_address(address, (desk.address, desk.rows.shape[1]))
    if answer == DECLINED:
        return 0
    if answer == FAILED or not _keeps_the_stops(work, desk, routes, u, v):
        work.data.fault.address = address
        return 0
    is_changed = False
    for row in range(routes):
        splice, slot = work.second if row else work.first, slot_of(work, v if row else u)
        is_changed |= _as_splice(work, splice, desk, RETURNED + row, slot)
    return routes if is_changed else 0
