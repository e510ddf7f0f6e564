"""An order of customers as cut into trips so far, and the vehicles that those use."""

from typing import Annotated, NamedTuple

from metaroute.kernels.compiler.jit import kernel
from metaroute.kernels.compiler.struct import Array, Floats, FloatTable, Ints, Struct, record
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.ledger import Ledger
from metaroute.kernels.costing.route import RELOAD, vehicle_mark
from metaroute.kernels.costing.segments import Prefix
from metaroute.kernels.costing.tally import Tally

DIRECT, GREEDY, GREEDY_BY_LOAD, SPLIT = range(4)
NEW_VEHICLE = -1

# The trip that ends before position i of the order, and the end of its vehicle's next trip. `cost`
# covers the order up to i, and `back` is when the trip is over.
CUT = record(ints="start vehicle_type previous next", floats="cost back")
BASE = record(ints="vehicle_type", floats="demand")
VIOLATION_WEIGHT = 100.0  # in stakes: the split avoids violations first


class Trip(NamedTuple):
    start: int  # in the order
    vehicle_type: int
    previous: int  # where the same vehicle's last trip ends, or NEW_VEHICLE


class Decoding(Struct):
    data: Data
    method: int
    is_plain: bool  # `cut_plainly` will do
    walks: bool  # segments cannot tell what a trip costs, or where it must end
    vets_vehicles: bool  # a limit may bar a vehicle from another trip
    may_lack_customers: bool
    assigns_depots: bool  # after the cut
    check: int
    seen: Ints  # per gene, the last check that met it
    order: Ints
    size: int  # of the order, which lacks the alternatives that are not chosen
    chosen_ways: Ints  # by group
    is_within: Ints  # by position: no trip may end before it, for a shipment is under way
    genes: Ints  # the order as it was given
    stages: Ints  # by job: how far it is served
    tour: Ints
    route: Route  # for the walk
    rate: float  # on dissatisfaction: given, if it may lack customers; else found for the floor
    holds: Floats
    cuts: Annotated[Array, CUT, 1]
    prefixes: Annotated[Array, Prefix, 1]  # by cut: its vehicle's route up to its last customer
    tallies: Annotated[Array, Tally, 1]  # likewise, if the route ended there
    used: Ints  # vehicles per group
    free_first: Ints  # per type, the cut after which one of its vehicles is free soonest
    ledger: Ledger  # of one row
    type_prices: FloatTable  # by route and type
    bases: Annotated[Array, BASE, 1]  # by route
    is_shut: Ints  # by depot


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
            if rival == NEW_VEHICLE or cut.back < cuts[rival].back:
                work.free_first[cut.vehicle_type] = end
        end = cut.start


@kernel
def write_cuts(work: Decoding) -> int:
    cuts, length, first_trip = work.cuts, 0, work.size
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
