"""Cordeau's format, for one or several depots, with or without windows."""

import re
from math import inf

from metaroute.io import limits
from metaroute.io.formats.lines import Faults, Line, benchmark_settings, numbered_lines
from metaroute.model.instance import Instance, Place

_TYPES = ("VRP", "PVRP", "MDVRP", "SDVRP", "VRPTW", "PVRPTW", "MDVRPTW", "SDVRPTW")
_MODELLED = ("VRP", "MDVRP", "VRPTW", "MDVRPTW")


def is_cordeau(head: str) -> bool:
    """Its second line has two numbers. One with four belongs to a table."""
    return bool(re.match(r"\s*[0-7]([ \t]+\d{1,15}){3}[ \t]*(\n|$)(?!\s*(\S+[ \t]+){3}\S)", head))


def read_cordeau(text: str, source: str, name: str) -> Instance:
    faults, remaining = Faults(source), numbered_lines(text)
    first = next(remaining)
    code, vehicles, customers, depots = map(int, first.text.split())
    kind = _TYPES[code]
    if kind not in _MODELLED:
        faults.add(first, f"type {code} ({kind}) is not modelled; valid: {', '.join(_MODELLED)}")
        faults.refuse()
    limits.check_places(customers + depots, source)
    lines = list(remaining)
    if len(lines) != 2 * depots + customers or not depots:
        expected = f"{depots} fleet lines, {customers} customers and {depots} depots"
        faults.add(first, f"announces {expected}, but {len(lines)} lines follow; is it cut off?")
        faults.refuse()

    depot_rows = range(customers, customers + depots) if kind.startswith("MD") else range(depots)
    places = [
        (line, _place(line, row in depot_rows, kind.endswith("TW"), faults))
        for row, line in enumerate(lines[depots:])
    ]
    fleet = []
    for line, row in zip(lines, depot_rows, strict=False):
        sizes = faults.numbers(line, line.text.split(), "duration and capacity")
        if len(sizes) != 2:
            faults.add(line, "expected two numbers: the route duration and the capacity")
            continue
        depot = places[row][1].id
        fleet.append(
            {
                "depot": depot,
                "vehicles": vehicles,
                "capacity": sizes[1],
                "max_shift": sizes[0] or None,
            }
        )
    faults.check_places(list(places))
    faults.refuse()
    settings = benchmark_settings(fleet, "exact")
    return Instance(name, tuple(place for _, place in places), settings=settings, benchmark=True)


def _place(line: Line, is_depot: bool, has_window: bool, faults: Faults) -> Place:
    """i x y service demand frequency k, k visit patterns, then perhaps the window."""
    id_, *words = line.text.split()
    values = faults.numbers(line, words, f"place {id_}")
    patterns = int(values[5]) if len(values) > 5 else 0
    short_depot = is_depot and not has_window and len(values) >= 4
    expected = patterns + (8 if has_window else 6)
    if (len(values) != expected and not short_depot) or patterns < 0:
        faults.add(line, f"{len(values) + 1} values instead of {expected + 1}")
        return Place(id_, is_depot)
    if not is_depot and values[4] > 1:
        faults.add(
            line, f"place {id_} wants {values[4]:g} visits; visit frequencies are not modelled"
        )
    x, y, service, demand = values[:4]
    earliest, latest = values[-2:] if has_window else (-inf, inf)
    return Place(id_, is_depot, x, y, demand, service, earliest, latest)
