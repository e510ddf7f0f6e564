"""The timetables of a route and of a plan, with their terms and limits."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from math import inf
from typing import TypeVar

from metaroute.model.driving.breaks import placements
from metaroute.model.driving.departure import earliest
from metaroute.model.driving.service import excess
from metaroute.model.driving.timetable import Kept, Rests, Shift, drive
from metaroute.model.plan import Route
from metaroute.model.plugin_views.retiming import retimed
from metaroute.model.plugin_views.route_rules import with_terms
from metaroute.model.plugin_views.watching import plugins_ignore_times
from metaroute.model.problem import Problem
from metaroute.model.timing.best import best_timetable, unbounded
from metaroute.model.timing.day import Day, Merits, Timetable, is_better, merits_of
from metaroute.model.timing.floor import meeting_floor

Item = TypeVar("Item")

_UNKNOWN = Merits(-1.0, 0.0, 0.0, 0.0)  # as a bound: nothing is better


def _best(options: Iterable[Item], merits: Callable[[Item], Merits], rate: float = 0.0) -> Item:
    """The first of the best. A lone one is not rated."""
    best, *others = options
    for each in others:
        best = each if is_better(merits(each), merits(best), rate) else best
    return best


def _timed(problem: Problem, route: Route, rate: float) -> tuple[Day, Timetable]:
    """With its breaks where they suit it best, at this price of dissatisfaction."""
    options, timed = list(placements(problem, route)), dict[Rests, tuple[Day, Timetable]]()
    bounds = {x: _least_merits(problem, route, x) if options[1:] else _UNKNOWN for x in options}
    for rests in sorted(options, key=bounds.__getitem__):
        if not any(is_better(each.merits, bounds[rests], rate) for _, each in timed.values()):
            day = Day(problem, route, partial(with_terms, problem), rests)
            timed[rests] = day, best_timetable(day, rate, unbounded(day)) or day.held(())
    return _best((timed[x] for x in options if x in timed), lambda each: each[1].merits, rate)


def _least_merits(problem: Problem, route: Route, rests: Rests) -> Merits:
    """That any timetable has with the breaks so placed, since none is less late than this one."""
    if problem.rules.penalty_name != "linear" or problem.rules.own or problem.has_several_windows:
        return _UNKNOWN
    shift = with_terms(problem, drive(problem, route, (), rests))
    if not plugins_ignore_times(problem, shift):
        return _UNKNOWN
    late = [stop for trip in shift.trips for stop in trip.stops if stop.late]
    cost = sum(stop.late * (stop.terms.late_rate or 0.0) for stop in late)
    cost += sum(shift.terms[each.name] for each in problem.rules.cost_plugins)
    return Merits(0.0, cost, sum(stop.weight for stop in late), 0.0)


def costed_shift(
    problem: Problem, route: Route, holds: Sequence[float] | Kept | None = None
) -> Shift:
    """For the vehicle alone, whatever the floor. Without `holds`, the model decides its times."""
    if problem.rules.timetable:  # which decides all times, so none can be kept
        return costed_shifts(problem, [route], inf)[0]
    if isinstance(holds, Kept):
        if len(holds.rests) == len(problem.fleet[route.vehicle_type].breaks):
            shift = drive(problem, route, holds.holds, holds.rests, holds.charged)
            return with_terms(problem, shift)
        holds = holds.holds  # it was planned with other breaks, so these must be placed anew
    if holds is None and problem.rules.best_departure:
        return _timed(problem, route, 0.0)[1].shift
    shifts = (
        earliest(problem, route, rests) if holds is None else drive(problem, route, holds, rests)
        for rests in placements(problem, route, holds)
    )
    return _best((with_terms(problem, each) for each in shifts), partial(merits_of, problem))


def costed_shifts(problem: Problem, routes: Sequence[Route], allowed: float) -> list[Shift]:
    """Vehicles that choose their times keep their dissatisfaction to what is `allowed`."""
    if problem.rules.timetable:
        shifts = retimed(problem, [earliest(problem, route) for route in routes])
        return [with_terms(problem, each) for each in shifts]
    if not problem.rules.shares_floor:
        return [costed_shift(problem, route) for route in routes]
    cheapest = [_timed(problem, route, 0.0) for route in routes]
    choices = [meeting_floor([x for x, _ in cheapest], [x for _, x in cheapest], allowed)]
    if problem.has_breaks and excess(sum(x.merits.dissatisfaction for _, x in cheapest), allowed):
        days = [_timed(problem, route, inf)[0] for route in routes]
        timetables = [best_timetable(day, 0.0, unbounded(day)) or day.held(()) for day in days]
        choices.append(meeting_floor(days, timetables, allowed))

    def rank(choice: list[Timetable]) -> tuple[float, float]:
        missed = excess(sum(each.merits.dissatisfaction for each in choice), allowed)
        return missed, sum(each.merits.cost for each in choice)

    return [each.shift for each in min(choices, key=rank)]
