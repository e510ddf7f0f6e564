"""Prins's format for location-routing, which Tuzun's and Barreto's instances come in too."""

import re
from itertools import islice

from metaroute.io import limits
from metaroute.io.formats.lines import Faults, numbered_lines
from metaroute.model.instance import Instance, Place


def is_prins(head: str) -> bool:
    """The numbers of customers and depots, each on its own line, and then points without ids."""
    if not re.match(r"\s*\d{1,9}[ \t\r]*\n\s*\d{1,9}[ \t\r]*\n\s*-?[\d.]+[ \t]+-?[\d.]", head):
        return False
    rows = [line.text.split() for line in islice(numbered_lines(head), 2, 5)]
    return [each[0] for each in rows if len(each) > 2] not in (["0", "1", "2"], ["1", "2", "3"])


def read_prins(text: str, source: str, name: str) -> Instance:
    faults, lines = Faults(source), numbered_lines(text)
    first, second = islice(lines, 2)
    count = faults.count(first, first.text, "customers")
    depots = faults.count(second, second.text, "depots")
    limits.check_places(count + depots, source)
    points = list(islice(lines, depots + count))
    values = [x for line in lines for x in faults.numbers(line, line.text.split(), "a value")]
    if len(values) != (expected := 2 * depots + count + 3):
        cause = f"{expected} values should follow their positions, but {len(values)} do"
        faults.add(first, f"announces {count} customers and {depots} depots, so {cause}")
    for line in (each for each in points if len(each.text.split()) < 2):
        faults.add(line, "expected a position: x and y")
    faults.refuse()
    capacity, *sizes = values[: 1 + depots + count]
    *opening_costs, fixed_cost, is_exact = values[1 + depots + count :]
    places = []
    for at, (line, size) in enumerate(zip(points, sizes, strict=True)):
        x, y = faults.numbers(line, line.text.split()[:2], "a position")
        if at < depots:
            own = {"opening_cost": opening_costs[at], "depot_capacity": size}
            places.append(Place(f"D{at + 1}", True, x, y, **own))  # type: ignore[arg-type]
        else:
            places.append(Place(str(at - depots + 1), False, x, y, size))
    if is_exact not in (0, 1):
        faults.add(None, f"ends with {is_exact:g}; expected 0 for whole distances, or 1 for exact")
    faults.check_places([(None, each) for each in places])
    faults.refuse()
    settings = {
        "fleet": {"capacity": capacity, "fixed_cost": fixed_cost},
        # The published costs round up, although the format's note says that they truncate.
        "travel": {"rounding": "exact"} if is_exact else {"detour": 100, "rounding": "up"},
        "model": {"objective": "total_distance", "choose_depots": True},
    }
    return Instance(name, tuple(places), settings=settings, benchmark=True)
