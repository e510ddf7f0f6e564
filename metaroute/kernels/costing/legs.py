"""Filling in a route's legs for its cost and limit plugins, and calling them."""

from math import inf

import numpy as np

from metaroute.kernels.compiler.calls import call_address
from metaroute.kernels.compiler.jit import inline
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import Data, excess

FAILED = inf  # what a plugin's wrapper returns for an exception or a wrong answer

Day = tuple[float, float, float, int]  # a shift's start, end, distance and number of trips


@inline
def fill_drive(
    data: Data, leg: Record, origin: int, target: int, distance: float, departure: float
) -> None:
    leg.origin, leg.place, leg.to_depot = origin, target, target < data.depots
    leg.distance, leg.departure = distance, departure
    leg.extra_address = data.first_extra + target * data.extra_bytes


@inline
def fill_service(leg: Record, place: Record, arrival: float, start: float, rating: float) -> None:
    leg.arrival, leg.wait, leg.start = arrival, start - arrival, start
    leg.service, leg.demand, leg.satisfaction = place.service, place.demand, rating
    leg.early, leg.late = excess(place.earliest, arrival), excess(arrival, place.latest)


@inline
def fill_return(leg: Record, arrival: float) -> None:
    leg.arrival = leg.start = arrival
    leg.wait = leg.service = leg.demand = leg.pickup = leg.early = leg.late = 0.0
    leg.satisfaction = 1.0


@inline
def fill_trip(data: Data, first: int, end: int, load: float) -> None:
    """What is known only once the trip of legs[first:end] is complete."""
    loaded_at = data.legs[first].departure
    for index in range(first, end):
        leg = data.legs[index]
        leg.load, leg.loaded_at = load, loaded_at
        load = excess(load, leg.demand) + leg.pickup


@inline
def call_plugins(data: Data, vehicle: Record, day: Day, legs: int, tally: Record) -> None:
    """Add their costs and breaches to the tally. After a failure, Python raises it."""
    start, _, distance, trips = day
    number, customers = np.int64(vehicle.index), legs - trips
    for index in range(0 if data.faulty_address else len(data.route_plugins)):
        plugin = data.route_plugins[index]
        arguments = (plugin.context, number, legs, customers, start, distance)
        value = call_address(plugin.function, arguments)
        if value == FAILED:
            data.faulty_address, data.faulty_vehicle = plugin.function, vehicle.index
            data.faulty_leg_count = legs
            return
        if not plugin.is_limit:
            tally.cost += value
        elif value > plugin.tolerance:
            tally.breach += value / plugin.scale
