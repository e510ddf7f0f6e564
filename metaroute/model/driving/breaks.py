"""The legs on which a vehicle may take its breaks. Part of the reference that defines the model."""

from collections.abc import Iterator, Sequence
from math import inf

from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import AFTER, BEFORE, Rests, drive
from metaroute.model.plan import Route
from metaroute.model.problem import Problem


def placements(
    problem: Problem, route: Route, holds: Sequence[float] | None = None, placed: Rests = ()
) -> Iterator[Rests]:
    """All that begin as `placed` does and could be the best. With `holds`, the times are given."""
    vehicle = problem.fleet[route.vehicle_type]
    if len(placed) == len(vehicle.breaks):
        yield placed
        return
    for leg in _legs_for_next(problem, route, holds, placed):
        yield from placements(problem, route, holds, (*placed, leg))


def _legs_for_next(
    problem: Problem, route: Route, holds: Sequence[float] | None, placed: Rests
) -> list[int]:
    """A break never comes before a stop that could be done with before the break may start."""
    shift, previous = drive(problem, route, holds or (), placed), max(placed, default=BEFORE)
    own, is_chosen = shift.vehicle.breaks[len(placed)], problem.rules.best_departure
    may_delay = is_chosen or (holds is None and shift.vehicle.max_shift < inf)
    if excess(shift.start, own.latest):
        return [BEFORE]
    is_over = not excess(shift.end, own.latest)
    if previous == AFTER or (is_over and not is_chosen):
        return [AFTER]
    departures, closings = list[float](), list[float]()
    for trip in shift.trips:
        departures += [*trip.departures, trip.visits[-1].departure]
        closings += [*(problem.places[each.place].latest for each in trip.visits), inf]
    first = max(0, previous)
    last = max([first, *(at for at, x in enumerate(departures) if not excess(x, own.latest))])
    while first < last and not excess(departures[first + 1], own.earliest):
        if may_delay and closings[first] >= own.earliest:
            break
        first += 1
    dodges = [BEFORE] if may_delay and holds is None and previous == BEFORE else []
    return [*range(first, last + 1), *([AFTER] if is_over else []), *dodges]
