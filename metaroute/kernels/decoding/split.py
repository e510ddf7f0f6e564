"""The split: a shortest path over the cuts (Prins 2004)."""

from math import inf

from metaroute.kernels.compiler.jit import optional
from metaroute.kernels.decoding.cuts import NEW_VEHICLE, Decoding, Trip, survey_fleet, write_cuts
from metaroute.kernels.decoding.trips import grow_trip, pass_over_spent_vehicles


@optional
def split(work: Decoding) -> int:
    """It keeps the cheapest way to reach each cut."""
    data = work.data
    for end in range(1, data.customers + 1):
        work.cuts[end].cost = inf
    for start in range(data.customers):
        survey_fleet(work, start)
        if work.vets_vehicles:
            pass_over_spent_vehicles(work, start)
        for vehicle_type in range(len(data.vehicles)):
            vehicle, previous = data.vehicles[vehicle_type], int(work.free_first[vehicle_type])
            if previous != NEW_VEHICLE:
                grow_trip(work, Trip(start, vehicle_type, previous))
            if previous == NEW_VEHICLE or work.used[vehicle.group] < vehicle.count:
                grow_trip(work, Trip(start, vehicle_type, NEW_VEHICLE))
    return write_cuts(work)
