"""An order of customers as cut into trips so far, and the vehicles that those use."""

from typing import Annotated

import numpy as np

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Array, Ints, Record, Struct, record
from metaroute.kernels.costing.data import (
    RELOAD,
    Data,
    vehicle_mark,
)
from metaroute.kernels.costing.totals import (
    STATE,
)
from metaroute.kernels.costing.walk import TALLY

DIRECT, GREEDY, GREEDY_BY_LOAD, SPLIT = range(4)
NEW_VEHICLE = -1

# The trip that ends before position i of the order: where it starts, its vehicle's type, and the
# ends of the same vehicle's previous and next trips. `cost` covers the order up to i.
CUT = record(ints="start vehicle_type previous next", floats="cost distance")
DAY = record(floats="value overload overtime breach")
VIOLATION_WEIGHT = 100.0  # in customers' worth of cost: the split avoids violations first


class Decoding(Struct):
    data: Data
    method: int
    may_lack_customers: bool
    check: int
    seen: Ints  # per gene, the last check that met it
    order: Ints
    tour: Ints
    day: Ints  # one vehicle's stops, for the walk
    cuts: Annotated[Array, CUT, 1]
    trip: Annotated[Array, CUT, 1]  # the one being tried
    back_at_depot: Annotated[Array, STATE, 1]  # the vehicle after each cut's trip
    days: Annotated[Array, DAY, 1]  # what the walk made of that vehicle's day so far
    scratch: Annotated[Array, STATE, 1]
    tally: Annotated[Array, TALLY, 1]
    used: Ints  # vehicles per group
    free_first: Ints  # per type, the cut after which one of its vehicles is free soonest


def new_decoding(data: Data, method: int) -> Decoding:
    size, types = data.customers + 1, len(data.vehicles)
    return Decoding(
        data=data,
        method=method,
        seen=np.zeros(len(data.places)),
        order=np.zeros(size),
        tour=np.zeros(2 * size),
        day=np.zeros(2 * size),
        cuts=np.zeros(size, CUT),
        back_at_depot=np.zeros(size, STATE),
        days=np.zeros(size, DAY),
        trip=np.zeros(1, CUT),
        scratch=np.zeros(3, STATE),
        tally=np.zeros(1, TALLY),
        used=np.zeros(types),
        free_first=np.zeros(types),
    )


@inline
def new_vehicle_price(work: Decoding, vehicle: Record) -> float:
    """Beside its fixed cost."""
    is_too_many = work.used[vehicle.group] >= vehicle.count
    return work.data.vehicle_premium + is_too_many * VIOLATION_WEIGHT * work.data.cost_scale


@kernel
def survey_fleet(work: Decoding, position: int) -> None:
    """Count the vehicles used by the trips before `position`, and find those free soonest."""
    data, cuts = work.data, work.cuts
    for vehicle_type in range(len(data.vehicles)):
        work.used[vehicle_type], work.free_first[vehicle_type] = 0, NEW_VEHICLE
    end = position
    while end > 0:
        cuts[end].next = 0
        end = cuts[end].start
    end = position
    while end > 0:
        cut, vehicle = cuts[end], data.vehicles[cuts[end].vehicle_type]
        if cut.previous == NEW_VEHICLE:
            work.used[vehicle.group] += 1
        else:
            cuts[cut.previous].next = end
        if vehicle.multi_trip and cut.next == 0:
            rival = work.free_first[cut.vehicle_type]
            ready = work.back_at_depot[end].clock
            if rival == NEW_VEHICLE or ready < work.back_at_depot[rival].clock:
                work.free_first[cut.vehicle_type] = end
        end = cut.start


@kernel
def write_cuts(work: Decoding) -> int:
    cuts, length, first_trip = work.cuts, 0, work.data.customers
    survey_fleet(work, first_trip)
    while first_trip > 0:
        if cuts[first_trip].previous == NEW_VEHICLE:
            separator, end = vehicle_mark(cuts[first_trip].vehicle_type), first_trip
            while end > 0:
                work.tour[length] = separator
                length += 1
                for position in range(cuts[end].start, end):
                    work.tour[length] = work.order[position]
                    length += 1
                separator, end = RELOAD, cuts[end].next
        first_trip = cuts[first_trip].start
    return length
