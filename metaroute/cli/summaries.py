"""A case and a result, in words."""

from math import inf
from typing import Any

from metaroute.cli.console import print_table, say
from metaroute.config.case import Case
from metaroute.result import Result
from metaroute.search.adaptive import tells_something

_MOST_STOPS_PRINTED = 150
_MOST_VIOLATIONS_PRINTED = 20
_ROUNDINGS = {
    "exact": "exact",
    "nearest": "nearest (whole number)",
    "truncate": "truncate (to 0.1)",
    "up": "up (to a whole number)",
    "down": "down (to a whole number)",
}


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def describe_case(case: Case) -> None:
    """What was understood, so that a misreading shows before the search."""
    problem, config, travel = case.problem, case.config, case.problem.travel
    sizes = [each.vehicles for each in config.fleet]
    vehicles = (
        count(sum(size or 0 for size in sizes), "vehicle")
        if all(sizes)
        else "any number of vehicles"
    )
    capacities = sorted({each.capacity for each in problem.fleet})
    carrying = (
        "no capacity limit"
        if capacities == [inf]
        else f"capacity {', '.join(f'{each:g}' for each in capacities)}"
    )
    distances = (
        f"great-circle distances in {config.travel.unit}"
        if case.instance.geographic
        else "planar distances"
    )
    if "distance" in travel.matrices or not travel.points:
        distances = "distances from a matrix"
    elif travel.detour != 1:
        distances += f" x {travel.detour:g}"
    times = "times from a matrix" if "time" in travel.matrices else f"speed {travel.speed:g}"
    has_windows = any(place.earliest > -inf or place.latest < inf for place in problem.places)
    windows = (
        f"{problem.rules.windows} windows in"
        f" {'hours of the day' if problem.clock else 'plain time units'}"
        if has_windows
        else "no windows"
    )
    demand = sum(place.demand for place in problem.places)
    say(
        f"{problem.name}: {count(len(problem.customers), 'customer')} (demand {demand:,.6g}), "
        f"{count(len(problem.depots), 'depot')}, {vehicles}, {carrying}; {distances}, "
        f"rounding {_ROUNDINGS[travel.rounding]}; {times}; {windows}"
    )
    for note in case.notes:
        say(f"Note: {note}")


def print_result(result: Result) -> None:
    costing, search = result.costing, result.search
    if len(costing.stops) <= _MOST_STOPS_PRINTED:
        _print_timetable(result)
        _print_terms(result)
    else:
        print(
            f"The timetable has {len(costing.stops):,} stops; solve --out DIR saves it, and --json"
            " prints it."
        )
    _print_operators(search.get("operators", {}))
    charges = {
        "transport": costing.transport_cost,
        "penalty": costing.penalty,
        "waiting": costing.waiting_cost,
        "fixed": costing.fixed_cost,
    }
    listed = [each for each in charges.items() if each[1] or each[0] in ("transport", "penalty")]
    parts = " + ".join(f"{name} {value:.4f}" for name, value in (*listed, *costing.terms.items()))
    print(f"Objective     {result.objective:.4f} ({result._case.config.model.objective.name})")
    print(f"Total cost    {costing.total_cost:.4f} = {parts}")
    print(
        f"Distance      {costing.total_distance:.4f}, loaded {costing.loaded_distance:.4f};"
        f" rounding {costing.problem.travel.rounding}"
    )
    print(f"Satisfaction  {costing.satisfaction:.4f}")
    print(
        f"Fleet         {count(len(costing.shifts), 'vehicle')},"
        f" {count(len(costing.trips), 'trip')}"
    )
    if search:
        print(
            f"Search        {search['evaluations']:,} evaluations in {search['seconds']:.2f} s,"
            f" seed {search['seed']}, stopped by: {search['stopped_by']}"
        )
    if search.get("lower_bound") is not None:
        print(
            f"Lower bound   {search['lower_bound']:.4f}:"
            f" {'proven optimal' if search['optimal'] else 'not proven optimal'}"
        )
    if result.feasible:
        print("Feasible      yes")
        return
    print(
        "Feasible      NO: infeasible"
        + (". No feasible plan was found; this is the least violating one." if search else ".")
    )
    for violation in costing.violations[:_MOST_VIOLATIONS_PRINTED]:
        print(f"  - {violation.message}")
    if len(costing.violations) > _MOST_VIOLATIONS_PRINTED:
        print(f"  ... and {len(costing.violations) - _MOST_VIOLATIONS_PRINTED} more")


def _print_timetable(result: Result) -> None:
    problem, rows = result.costing.problem, []
    time = problem.show_time
    for vehicle, shift in enumerate(result.costing.shifts, 1):
        depot = problem.places[shift.vehicle.depot].id
        for number, trip in enumerate(shift.trips, 1):
            rows.append(
                [
                    f"{vehicle}/{number}",
                    f"depot {depot}",
                    "",
                    "",
                    "",
                    time(trip.departure),
                    f"{trip.load:g}",
                    "",
                    "",
                ]
            )
            for stop in trip.stops:
                place = problem.places[stop.place]
                window = "-".join(
                    "" if abs(end) == inf else time(end) for end in (place.earliest, place.latest)
                )
                clock = map(time, (stop.arrival, stop.start, stop.departure))
                rows.append(
                    [
                        "",
                        stop.customer,
                        window,
                        *clock,
                        f"{round(stop.load, 6):g}",
                        f"{stop.penalty:.2f}",
                        f"{stop.satisfaction:.2f}",
                    ]
                )
        rows.append(["", f"depot {depot}", "", time(shift.end), "", "", "", "", ""])
    print_table(
        ["veh/trip", "stop", "window", "arrive", "start", "leave", "load", "penalty", "satisf."],
        rows,
        2,
    )


def _print_terms(result: Result) -> None:
    if names := list(result.costing.terms):
        rows = [
            [number, *(f"{cost:.4f}" for cost in shift.terms.values())]
            for number, shift in enumerate(result.costing.shifts, 1)
        ]
        print_table(["vehicle", *names], rows)


def _print_operators(operators: dict[str, Any]) -> None:
    if tells_something(operators):
        rows = [
            [
                name,
                usage["kind"],
                *(f"{usage[key]:,}" for key in ("calls", "accepted", "improved")),
                f"{usage['seconds']:.3f}",
            ]
            for name, usage in operators.items()
        ]
        print_table(["operator", "kind", "calls", "accepted", "improved", "seconds"], rows, 2)
