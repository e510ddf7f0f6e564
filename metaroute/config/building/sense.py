"""Whether a case that reads well also makes sense."""

from collections.abc import Iterator
from math import inf, isfinite
from statistics import median

from metaroute.model.checks import inability, is_able
from metaroute.model.problem import ANYWHERE, Problem

_SAMPLED = 200
_LEAST_SHARE_OF_DAY = 1 / 300  # that a drive from the depot plausibly takes
_SURELY_NEXT_DAY = 8.0  # hours between a window's end and the start of work


def _missed_windows(problem: Problem) -> list[int]:
    """Customers whose window closes before any vehicle can set out."""
    first = min(vehicle.start for vehicle in problem.fleet)
    return [each for each in problem.customers if problem.places[each].latest < first]


def _missed(problem: Problem, customers: list[int]) -> str:
    place, show = problem.places[customers[0]], problem.show_time
    others = f" (as do {len(customers) - 1} more)" if len(customers) > 1 else ""
    return (
        f"the window of {place.id} closes at {show(place.latest)}{others}, before any vehicle sets"
        f" out at {show(min(vehicle.start for vehicle in problem.fleet))}"
    )


def night_questions(problem: Problem) -> Iterator[str]:
    """For a case that has not said when its day begins."""
    first = min(vehicle.start for vehicle in problem.fleet)
    missed = _missed_windows(problem) if problem.clock and first < 24 else []
    if far := [each for each in missed if problem.places[each].latest < first - _SURELY_NEXT_DAY]:
        halfway = (first + max(problem.places[each].latest for each in far)) / 2
        yield (
            f"{problem.name}: {_missed(problem, far)}. If that is the next day, set"
            f" input.day_starts: {int(halfway)}:00; if it is the same day, set it to 0:00"
        )


def doubts(problem: Problem) -> Iterator[str]:
    yield from _on_loads(problem)
    yield from _on_skills(problem)
    yield from _on_times(problem)


def _on_loads(problem: Problem) -> Iterator[str]:
    types = {each.group: each for each in problem.fleet}.values()
    for at, kind in enumerate(problem.load_kinds if len(problem.load_kinds) > 1 else ()):
        is_carried = any(each.demands[at] or each.pickups[at] for each in problem.places)
        for vehicle in (each for each in types if is_carried and each.capacities[at] == inf):
            yield (
                f"vehicle type '{vehicle.name}' has no limit on {kind}, so it may carry any amount;"
                f" if it carries none, set fleet.{vehicle.group}.capacity.{kind}: 0"
            )
    if problem.has_pickups and any(each.ends_at == ANYWHERE for each in types):
        yield (
            "under fleet.ends_at: anywhere, the pickups of a vehicle's last trip stay on board and"
            " never reach the depot; no drive back is costed"
        )


def _on_skills(problem: Problem) -> Iterator[str]:
    """A customer who must be served is refused instead."""
    places = [problem.places[each] for each in sorted(problem.optional)]
    if unfit := [each for each in places if not any(is_able(x, each) for x in problem.fleet)]:
        others = f" (nor {len(unfit) - 1} more)" if len(unfit) > 1 else ""
        cause = inability(problem, unfit[0])
        yield f"no plan can serve customer {unfit[0].id}{others}: {cause}"


def _on_times(problem: Problem) -> Iterator[str]:
    if missed := _missed_windows(problem):
        yield _missed(problem, missed)
    ends = [end for place in problem.places for end in (place.earliest, place.latest)]
    if not any(place.latest < inf for place in problem.places):
        return
    first = min(
        [end for end in ends if isfinite(end)]
        + [each.start for each in problem.fleet if each.start]
    )
    if not any(isfinite(place.earliest) for place in problem.places):
        first = min(each.start for each in problem.fleet)
    day = max(filter(isfinite, ends)) - first
    sample = problem.customers[:: max(1, len(problem.customers) // _SAMPLED)]
    drives = (min(problem.travel.time(depot, each) for depot in problem.depots) for each in sample)
    leg = median([each for each in drives if each < inf] or [0.0])
    if day <= 0 or _LEAST_SHARE_OF_DAY * day <= leg <= day:
        return
    source = "travel.times" if "time" in problem.travel.matrices else "travel.speed"
    size = "longer than the whole day" if leg > day else "next to no time in a day"
    yield (
        f"a typical drive from the depot takes {leg:.3g}, which is {size} of {day:.4g}; check that"
        f" {source} and the windows have the same unit of time"
    )
