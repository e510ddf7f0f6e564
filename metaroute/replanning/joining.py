"""From the standing plan to one for the rest of the day, and from there to a whole day."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import compress, takewhile
from math import inf

from metaroute.model.costing import Costing
from metaroute.model.driving.timetable import AFTER, Kept, Shift
from metaroute.model.plan import Plan, Route
from metaroute.replanning.past import Past
from metaroute.replanning.remainder import Remainder

Day = tuple[Route, Kept]  # of one vehicle


def standing_routes(rest: Remainder, plan: Plan) -> Iterator[Route]:
    """What is left of each, without its stations."""
    pasts = {each.route: each for each in rest.pasts}
    types = {origin: number for number, origin in enumerate(rest.origins)}
    for route in plan.routes:
        past = pasts.get(route)
        if (vehicle_type := types.get((route.vehicle_type, past))) is None:
            continue
        trips = [
            [rest.numbers[x] for x in map(rest.renumbered.get, trip) if x in rest.numbers]
            for trip in route.trips
        ]
        if past and not past.is_closed:
            trips[len(past.paths) - 1].insert(0, rest.anchor_of(past))
        if any(trips):
            reloads = list(compress(rest.whole.origins(route), trips))[1:]
            yield rest.problem.spelt_out(Route.of_lists(vehicle_type, filter(None, trips), reloads))


def in_order(rest: Remainder, plan: Plan) -> Plan:
    """With every anchor and all goods on board where they must be.

    Only an infeasible plan changes: a search may break those rules to keep others.
    """
    first_trips = {past: [rest.anchor_of(past)] for past in rest.pasts if not past.is_closed}
    for customer, past in rest.carriers.items():
        first_trips[past].append(rest.numbers[customer])
    tied, routes = {each for trip in first_trips.values() for each in trip}, []
    for route in plan.routes:
        begun = rest.origins[route.vehicle_type][1]
        own = first_trips.pop(begun, []) if begun else []
        is_loaded = not any(rest.is_at_a_depot(rest.sources[x]) for x in set(route.trips[0]) - tied)
        if own and is_loaded and route.paths[0][0] == own[0] and set(own) <= set(route.trips[0]):
            routes.append(route.without(tied - set(own)))
        elif own:
            later = route.without(tied)
            trips = (tuple(own), *later.paths)
            routes.append(rest.problem.spelt_out(Route(route.vehicle_type, trips)))
        elif (later := route.without(tied)).trips:
            routes.append(later)
    for past, own in first_trips.items():
        routes.append(Route(rest.origins.index((past.route.vehicle_type, past)), (tuple(own),)))
    return Plan(tuple(routes))


def whole_days(rest: Remainder, costing: Costing) -> dict[Past | int, Day]:
    """By each vehicle's past; or if it has none, by the number of its route."""
    days: dict[Past | int, Day] = {past: _ended(rest, past) for past in rest.pasts}
    for number, (route, shift) in enumerate(zip(costing.plan.routes, costing.shifts, strict=True)):
        days[rest.origins[route.vehicle_type][1] or number] = _joined(rest, route, shift)
    return days


def _paths(rest: Remainder, past: Past) -> list[tuple[int, ...]]:
    return [tuple(rest.renumbered[each] for each in path) for path in past.paths]


def _origins(past: Past) -> tuple[int, ...]:
    return past.problem.origins(past.route)[: len(past.paths)]


def _ended(rest: Remainder, past: Past) -> Day:
    """If it does no more. It ends at the depot that it is bound for, where it may."""
    own, kept, fleet = past.shift.vehicle, past.kept, rest.whole.fleet
    wanted = own.group, own.depot, past.trip.destination
    alike = (at for at, x in enumerate(fleet) if (x.group, x.depot, x.ends_at) == wanted)
    route = Route.of_lists(
        next(alike, past.route.vehicle_type), _paths(rest, past), _origins(past)[1:]
    )
    rests = kept.rests + (AFTER,) * (len(own.breaks) - len(kept.rests))
    return rest.whole.spelt_out(route), replace(kept, rests=rests)


def _joined(rest: Remainder, route: Route, shift: Shift) -> Day:
    (vehicle_type, past), kept = rest.origins[route.vehicle_type], shift.kept()
    usual = rest.whole.fleet[vehicle_type].reload_depots[0]
    origins = [x if x in rest.whole.depots else usual for x in rest.problem.origins(route)]
    paths = [tuple(rest.sources[each] for each in path) for path in route.paths]
    if past:
        before, skipped, old = _paths(rest, past), int(not past.is_closed), past.kept
        holds = _true_holds(rest, route, kept)[skipped:]
        if skipped:
            before[-1] += paths[0][1:]
            if paths[0][1:] and shift.trips[0].departure > past.ready + 1e-9:  # it stood idle
                holds[0] = shift.trips[0].departures[1]
        paths, origins = before + paths[skipped:], [*_origins(past), *origins[skipped:]]
        rests = (x if x == AFTER else past.legs + max(0, x - skipped) for x in kept.rests)
        kept = Kept(
            (*old.holds, *holds), (*old.rests, *rests), old.charged + kept.charged, old.settled
        )
    return rest.whole.spelt_out(Route.of_lists(vehicle_type, paths, origins[1:])), kept


def _true_holds(rest: Remainder, route: Route, kept: Kept) -> list[float]:
    """An infeasible plan may reload at a made-up depot. Its times from there on mean nothing."""
    reloads = rest.problem.origins(route)[1:]
    trips = 1 + len(list(takewhile(rest.whole.depots.__contains__, reloads)))
    stops = sum(map(len, route.paths[:trips]))
    return [hold if at < stops else -inf for at, hold in enumerate(kept.holds)]


def in_place(rest: Remainder, days: dict[Past | int, Day], standing: Plan) -> Sequence[Day]:
    """Vehicles keep their numbers, as far as those that drop out allow."""
    pasts = {each.route: each for each in rest.pasts}
    idle = [day for key, day in days.items() if isinstance(key, int)]
    ordered = []
    for route in standing.routes:
        if route in pasts:
            ordered.append(days[pasts[route]])
        elif idle:
            old = set(map(rest.renumbered.get, route.customers))
            shared = [len(old.intersection(each.customers)) for each, _ in idle]
            ordered.append(idle.pop(shared.index(max(shared))))
    return [*ordered, *idle]
