"""What happens at one stop, and on the way there. Part of the reference that defines the model."""

from metaroute.model.instance import Window
from metaroute.model.problem import ANYWHERE, TOLERANCE, Problem, Terms, VehicleType

# Its start, earliness, lateness, penalty and satisfaction; by how much it misses a hard limit; and
# the terms of the window that it counts for.
Service = tuple[float, float, float, float, float, float, Terms]


def excess(value: float, limit: float) -> float:
    """How far a value lies above its limit; 0 within the tolerance."""
    return value - limit if value > limit + TOLERANCE else 0.0


def driving_time(problem: Problem, vehicle: VehicleType, origin: int, target: int) -> float:
    """Before any speed profile."""
    if target == ANYWHERE or (target in problem.depots and not problem.rules.time_returns):
        return 0.0
    return problem.travel.time(origin, target) / vehicle.speed_factor


def loads_along(problem: Problem, path: tuple[int, ...]) -> list[list[float]]:
    """Of each kind: on leaving the depot, and on leaving each stop."""
    loads: list[list[float]] = [list(map(sum, zip(*map(problem.loaded, path), strict=True)))]
    for place in map(problem.places.__getitem__, path):
        left = (load - demand for load, demand in zip(loads[-1], place.demands, strict=True))
        pairs = zip(left, place.pickups, strict=True)
        loads.append([(load if abs(load) > TOLERANCE else 0.0) + pickup for load, pickup in pairs])
    return loads


def service_at(problem: Problem, place: int, arrival: float, ready: float) -> Service:
    """The vehicle is `ready` later than its arrival if it takes a break there."""
    rules, windows = problem.rules, problem.windows[place]
    terms = _cheapest_window(problem, windows, ready) if windows else problem.terms[place]
    start, early, late, outside, penalty = _in_window(problem, terms, arrival, ready)
    satisfaction = 1.0
    if place not in problem.stations:
        satisfaction = rules.satisfaction(_snapped(start, terms.window), terms.window)
    return start, early, late, penalty, satisfaction, outside, terms


def service_from(problem: Problem, place: int, arrival: float, start: float) -> Service:
    """One that starts when a timetable of one's own says, whether the window is open or not."""
    _, early, late, penalty, _, _, terms = service_at(problem, place, arrival, start)
    satisfaction = problem.rules.satisfaction(_snapped(start, terms.window), terms.window)
    outside = excess(terms.hard_earliest, start) + excess(start, terms.hard_latest)
    return start, early, late, penalty, satisfaction, outside, terms


def _in_window(
    problem: Problem, terms: Terms, arrival: float, ready: float
) -> tuple[float, float, float, float, float]:
    """The start, earliness and lateness; by how much it misses a hard limit; and the penalty.

    A vehicle that comes early, and then rests until after the window, is both early and late.
    """
    rules, window, penalty = problem.rules, terms.window, 0.0
    start = max(ready, window.earliest, terms.hard_earliest) if rules.wait else ready
    early = excess(window.earliest, arrival if rules.wait else ready)
    late = excess(ready, window.latest)
    if early and terms.early_rate is not None:
        penalty += rules.penalty(early, terms.early_rate)
    if late and terms.late_rate is not None:
        penalty += rules.penalty(late, terms.late_rate)
    outside = excess(terms.hard_earliest, start) + excess(start, terms.hard_latest)
    return start, early, late, outside, penalty


def _cheapest_window(problem: Problem, windows: tuple[Terms, ...], ready: float) -> Terms:
    """Between two windows: the one just missed, if that is cheaper than the next."""
    missed = sum(excess(ready, each.window.latest) > 0 for each in windows)
    if missed in (0, len(windows)) or not excess(windows[missed].window.earliest, ready):
        return windows[min(missed, len(windows) - 1)]

    def harm(terms: Terms) -> tuple[float, float]:
        start, _, _, outside, penalty = _in_window(problem, terms, ready, ready)
        return outside, penalty + problem.rules.waiting_cost * (start - ready)

    (outside, cost), (next_outside, next_cost) = map(harm, windows[missed - 1 : missed + 1])
    stays = excess(next_outside, outside) or (
        not excess(outside, next_outside) and excess(next_cost, cost)
    )
    return windows[missed - bool(stays)]


def due(terms: Terms) -> float:
    """A start by then is late in no sense."""
    return min(terms.window.latest, terms.hard_latest)


def _snapped(start: float, window: Window) -> float:
    """Satisfaction jumps at a window's ends, so rounding noise must not carry a time past one."""
    inside = min(max(start, window.earliest), window.latest)
    return inside if abs(inside - start) <= TOLERANCE else start
