"""The part of the walk that no clock affects: loads of every kind, skills, and barred arcs."""

from metaroute.kernels.compiler.jit import inline, kernel
from metaroute.kernels.compiler.struct import Array, Record
from metaroute.kernels.costing.data import ANYWHERE, RELOAD, Data, excess


@inline
def is_missing(data: Data, origin: int, target: int) -> bool:
    return data.has_missing and target != ANYWHERE and data.missing[origin, target] > 0


@inline
def is_barred(data: Data, origin: int, target: int) -> bool:
    """It does not exist, or would put a pickup before the deliveries."""
    if target < data.depots:
        return is_missing(data, origin, target)
    collects = data.is_backhaul[target]
    out_of_order = collects > 0 if origin < data.depots else data.is_backhaul[origin] > collects
    return out_of_order or is_missing(data, origin, target)


@inline
def overload_of(data: Data, vehicle_type: int, kind: int, load: float) -> float:
    return excess(load, data.capacities[vehicle_type, kind]) * data.load_worths[kind]


@kernel
def carry(data: Data, vehicle: Record, stops: Array, first: int, end: int, tally: Record) -> None:
    """Put right the tally's overload, and add to its breach."""
    if data.has_loads:
        tally.overload = 0.0
        for kind in range(len(data.load_worths)):
            delivered = gained = most_gained = 0.0
            for index in range(first, end + 1):
                if index == end or stops[index] == RELOAD:
                    tally.overload += overload_of(
                        data, vehicle.index, kind, delivered + most_gained
                    )
                    delivered = gained = most_gained = 0.0
                else:
                    delivered += data.deliveries[stops[index], kind]
                    gained += data.pickups[stops[index], kind] - data.deliveries[stops[index], kind]
                    most_gained = max(most_gained, gained)
    if data.has_bars:
        here, breach = vehicle.depot, 0
        for index in range(first, end):
            target = vehicle.depot if stops[index] == RELOAD else stops[index]
            breach += int(is_barred(data, here, target)) + int(data.unfit[vehicle.index, target])
            here = target
        tally.breach += breach + is_missing(data, here, vehicle.ends_at)
