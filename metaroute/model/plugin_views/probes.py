"""Sample routes, on which a cost or limit shows its scale and what it grows with."""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

from metaroute.model.driving.departure import earliest
from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import Shift
from metaroute.model.plan import Route
from metaroute.model.plugin_views.retiming import retimed
from metaroute.model.problem import Problem

_PAIRS, _MOVES_PER_PAIR = 8, 10
_PLANS, _MOVES_PER_PLAN = 3, 16
_CANDIDATES, _USUAL_STOPS, _MOST_STOPS = 60, 12, 100


class Probe(NamedTuple):
    """The same vehicles before and after one customer moves."""

    before: tuple[Shift, ...]
    after: tuple[Shift, ...]


def moves(problem: Problem) -> Iterator[Probe]:
    """Small changes to pairs of plausible routes; the same ones every time."""
    rng = Random(0)
    for _ in range(_PAIRS):
        candidates = rng.sample(problem.customers, min(_CANDIDATES, len(problem.customers)))
        longest = min(_USUAL_STOPS, (len(candidates) + 1) // 2)
        types = [rng.randrange(len(problem.fleet)) for _ in candidates[:2]]
        trips = [_plausible_trip(problem, each, candidates, longest) for each in types]
        yield from _moves_among(problem, types, trips, _MOVES_PER_PAIR, rng)


def moves_in_plans(problem: Problem) -> Iterator[Probe]:
    """Likewise, among about as many routes as a plan has."""
    rng, vehicles = Random(0), sum({x.group: x.count for x in problem.fleet}.values())
    for _ in range(_PLANS):
        candidates = rng.sample(problem.customers, min(_CANDIDATES, len(problem.customers)))
        count = min(vehicles, max(2, len(candidates) // (_USUAL_STOPS // 2)), len(candidates))
        longest = min(2 * _USUAL_STOPS, len(candidates) // count)
        types = [rng.randrange(len(problem.fleet)) for _ in range(count)]
        trips = [_plausible_trip(problem, each, candidates, longest) for each in types]
        yield from _moves_among(problem, types, trips, _MOVES_PER_PLAN, rng)


def _moves_among(
    problem: Problem, types: list[int], trips: list[list[int]], count: int, rng: Random
) -> Iterator[Probe]:
    before = _shifts(problem, types, trips)
    for _ in range(count):
        changed = [list(trip) for trip in trips]
        source, target = rng.choice(changed), rng.choice(changed)
        customer = source.pop(rng.randrange(len(source)))
        (target if source else source).insert(rng.randint(0, len(target)), customer)
        yield Probe(before, _shifts(problem, types, changed))


def growth(problem: Problem) -> Iterator[Probe]:
    """Ever longer routes, past any capacity: for a limit that plausible routes never reach."""
    order = Random(0).sample(problem.customers, min(_MOST_STOPS, len(problem.customers)))
    for count in range(1, len(order)):
        types = [count % len(problem.fleet)]
        yield Probe(*(_shifts(problem, types, [order[:end]]) for end in (count, count + 1)))


def _shifts(problem: Problem, types: list[int], trips: list[list[int]]) -> tuple[Shift, ...]:
    routes = (Route(each, (tuple(trip),)) for each, trip in zip(types, trips, strict=True))
    return tuple(retimed(problem, [earliest(problem, route) for route in routes]))


def _plausible_trip(
    problem: Problem, vehicle_type: int, candidates: list[int], longest: int
) -> list[int]:
    """Takes from the candidates: any one first, then always whoever can be served soonest."""
    vehicle, places = problem.fleet[vehicle_type], problem.places
    trip, clock, room = list[int](), vehicle.start, vehicle.capacity
    choices = [min(candidates[:4], key=lambda each: places[each].latest)]
    while choices and len(trip) < longest:
        here = trip[-1] if trip else vehicle.depot
        starts = {
            each: max(clock + problem.travel.time(here, each), places[each].earliest)
            for each in choices
        }
        customer = min(starts, key=lambda each: (starts[each] > places[each].latest, starts[each]))
        if len(trip) > 2 and starts[customer] > places[customer].latest:
            break
        trip.append(customer)
        candidates.remove(customer)
        clock, room = starts[customer] + places[customer].service, room - places[customer].demand
        choices = [each for each in candidates if not excess(places[each].demand, room)]
    return trip
