"""What follows from the times that a timetable of one's own sets: the twin of the reference's."""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, optional
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.route import RELOAD, visit_number
from metaroute.kernels.costing.shapes import early_and_late, satisfaction, window_penalty
from metaroute.kernels.costing.tally import Tally, excess, plus
from metaroute.kernels.costing.walk import Shift
from metaroute.kernels.costing.windows import visit_by
from metaroute.kernels.scheduling.plugin_calls import plugin_tally, show_route


@inline
def _depot_after(data: Data, view: Record, index: int) -> Record:
    """The visit at the end of a leg to a depot."""
    vehicle = data.vehicles[view.vehicle_type]
    if index == view.first_leg + view.leg_count - 1:
        return data.visits[vehicle.end]
    stop = data.board.legs[index].place if data.chooses_reloads else RELOAD
    return data.visits[visit_number(data, vehicle, stop)]


@inline
def _loadable(data: Data, view: Record, depot: Record, index: int) -> float:
    """When the loading can start, for the trip that begins with this leg."""
    legs, vehicle = data.board.legs, data.vehicles[view.vehicle_type]
    opens = max(depot.wait_until, data.visits[vehicle.start].wait_until)
    while data.has_releases and not legs[index].to_depot:
        opens, index = max(opens, data.visits[legs[index].place].release), index + 1
    return opens


@kernel
def open_legs(data: Data, view: Record) -> None:
    """A reload then looks like a customer, whose service is the loading."""
    last = view.first_leg + view.leg_count - 1
    for index in range(view.first_leg, last + 1):
        leg = data.board.legs[index]
        leg.given_departure, leg.given_origin, leg.mode = leg.departure, leg.origin, 0.0
        if leg.to_depot and index < last:
            depot = _depot_after(data, view, index)
            leg.earliest, leg.service = _loadable(data, view, depot, index + 1), depot.service
            leg.start = max(leg.earliest, leg.arrival)


@inline
def _follow_drive(leg: Record, is_first: bool, free_at: float) -> float:
    """A departure that was left as it was is made to fit. Returns how far it all runs backwards."""
    if leg.departure == leg.given_departure:
        if is_first:
            misfit = excess(leg.departure, leg.arrival)
        else:
            misfit = excess(free_at, leg.departure) + excess(leg.departure + leg.time, leg.arrival)
        if misfit > 0.0:
            leg.departure = min(free_at, leg.arrival) if leg.mode else free_at
    if leg.origin != leg.given_origin:
        leg.time = leg.arrival - leg.departure
    too_soon = 0.0 if leg.mode else excess(free_at, leg.departure)
    return excess(leg.departure, leg.arrival) + excess(0.0, leg.distance) + too_soon


@inline
def _follow_stop(data: Data, leg: Record) -> Tally:
    visit = visit_by(data, data.visits[leg.place], leg.start)
    leg.wait, leg.satisfaction = leg.start - leg.arrival, satisfaction(data, visit, leg.start)
    leg.early, leg.late = early_and_late(visit, leg.arrival, leg.start)
    leg.earliest, leg.latest = visit.earliest, visit.latest
    leg.preferred_start, leg.preferred_end = visit.stated_start, visit.stated_end
    dissatisfaction = visit.weight * (1.0 - leg.satisfaction)
    cost = window_penalty(data, visit, leg.arrival, leg.start)
    cost += (
        data.waiting_cost * (leg.wait + leg.pause) + data.dissatisfaction_price * dissatisfaction
    )
    outside = excess(leg.start, visit.hard_latest) + excess(visit.hard_earliest, leg.start)
    backwards = excess(leg.arrival, leg.start) + excess(0.0, leg.service)
    return Tally(cost, 0.0, outside + backwards, 0.0, 0.0, dissatisfaction)


@inline
def _transport(data: Data, leg: Record) -> float:
    arcs = data.arcs
    return (
        arcs.costs[leg.origin, leg.place]
        if data.board.has_cost_matrix
        else arcs.unit_cost * leg.distance
    )


@kernel
def follow_legs(data: Data, view: Record, given: Tally) -> Tally:
    """The route's tally. Its loads and its bars are as `given` by the walk."""
    legs, vehicle = data.board.legs, data.vehicles[view.vehicle_type]
    first, last = view.first_leg, view.first_leg + view.leg_count - 1
    home = data.visits[vehicle.start]
    free_at = _loadable(data, view, home, first) + home.service  # when the vehicle itself can go on
    stops = Tally(0.0, given.overload, 0.0, 0.0, given.breach, 0.0)
    transport, distance, overtime = 0.0, 0.0, 0.0
    opening, has_left = first, False  # of the trip
    for index in range(first, last + 1):
        leg = legs[index]
        overtime += _follow_drive(leg, index == first, free_at)
        leg.loaded_at, distance = legs[opening].departure, distance + leg.distance
        if leg.to_depot:
            depot = _depot_after(data, view, index)
            leg.start = leg.arrival = max(leg.arrival, leg.start) if index == last else leg.arrival
            leg.service, leg.earliest = 0.0, -inf
            transport += depot.charged * _transport(data, leg)
            overtime += excess(max(leg.arrival, depot.wait_until), depot.hard_latest)
            if index < last:
                opening, has_left = index + 1, False
                free_at = max(leg.arrival, _loadable(data, view, depot, opening)) + depot.service
            continue
        leg.pause = excess(leg.departure, free_at) if has_left and not leg.mode else 0.0
        stops = plus(stops, _follow_stop(data, leg), 1.0)
        transport += _transport(data, leg)
        if not leg.mode:
            free_at, has_left = leg.start + leg.service, True
    view.start, view.distance = legs[first].departure - home.service, distance
    length = legs[last].arrival - view.start
    cost = vehicle.fixed_cost + vehicle.cost_factor * transport + vehicle.time_cost * length
    overtime += excess(length, vehicle.max_shift)
    too_far = excess(distance, vehicle.max_distance)
    return plus(stops, Tally(cost, 0.0, overtime, too_far, 0.0, 0.0), 1.0)


@optional(lambda data: data.retimes_routes)
def retime_route(data: Data, route: Route, shift: Shift) -> Shift:
    """For the shift that was driven last."""
    view = data.board.views[0]
    show_route(data, route, 0, shift.start, shift.distance)
    open_legs(data, view)
    impossible = plugin_tally(data, data.timetable[0], 0, 1)
    if data.fault.address:
        return shift
    tally = plus(follow_legs(data, view, shift.tally), impossible, 1.0)
    end = data.legs[route.count].arrival
    return Shift(tally, view.start, end, view.distance, shift.harmless_departure)
