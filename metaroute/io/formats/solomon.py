"""Solomon's (1987) format, which Gehring and Homberger's files share."""

import re
from itertools import islice

from metaroute.io import limits
from metaroute.io.formats.lines import Faults, Line, benchmark_settings, numbered_lines
from metaroute.model.instance import Instance, Place

_COLUMNS = ("x", "y", "demand", "earliest", "latest", "service")


def is_solomon(head: str) -> bool:
    has_fleet = re.search(r"(?im)^\s*VEHICLE(\s+NUMBER.*)?\s*$", _spaced(head))
    return bool(has_fleet and re.search(r"(?i)CAPACITY", head))


def _spaced(text: str) -> str:
    """A spreadsheet saves these files with its own separator, in every row of seven cells."""
    for separator in ";,":
        if re.search(rf"(?m)^\s*\d+(\s*{separator}[^{separator}\n]+){{6}}", text[:4096]):
            return text.replace(separator, " ").replace('"', " ")
    return text


def read_solomon(text: str, source: str, name: str) -> Instance:
    faults, spaced = Faults(source), _spaced(text)
    lines = list(islice(numbered_lines(spaced), limits.PLACES + 20))
    top = next(at for at, line in enumerate(lines) if line.text.upper().startswith("VEHICLE"))
    titles = [
        at for at, line in enumerate(lines) if at > top and line.text.upper().startswith("CUST")
    ]
    if not titles:
        faults.add(lines[-1], "the file is cut off: it has no CUSTOMER table")
        faults.refuse()
    sizes = [
        (line, word)
        for line in lines[top : titles[0]]
        for word in line.text.split()
        if not word.strip(":").isalpha()
    ]
    if len(sizes) != 2:
        faults.add(lines[top], "expected two numbers under VEHICLE: NUMBER and CAPACITY")
        faults.refuse()
    fleet = {
        "vehicles": faults.count(*sizes[0], "NUMBER"),
        "capacity": faults.numbers(sizes[1][0], [sizes[1][1]], "CAPACITY")[0],
    }
    rows = [line for line in lines[titles[-1] + 1 :] if line.text.upper() != "EOF"]
    limits.check_places(len(rows), source)
    notes = () if spaced is text else (f"the columns are taken as id, {', '.join(_COLUMNS)}",)
    settings = benchmark_settings(fleet, "truncate")
    return Instance(name, places_in(rows, faults), settings=settings, benchmark=True, notes=notes)


def places_in(rows: list[Line], faults: Faults) -> tuple[Place, ...]:
    places = [(line, place) for line in rows if (place := _place(line, faults))]
    depot_id = "0" if any(place.id == "0" for _, place in places) else "1"
    if places and not any(place.id == depot_id for _, place in places):
        faults.add(rows[0], "no depot: it is the place numbered 0")
    marked = [(line, _as_depot(place) if place.id == depot_id else place) for line, place in places]
    faults.check_places(list(marked))
    faults.refuse()
    return tuple(place for _, place in marked)


def _place(line: Line, faults: Faults) -> Place | None:
    id_, *words = line.text.split()
    if len(words) != len(_COLUMNS):
        cause = (
            "is the file cut off?"
            if len(words) < len(_COLUMNS)
            else "extra columns are not modelled"
        )
        faults.add(line, f"{len(words) + 1} values instead of 7; {cause}")
        return None
    x, y, demand, earliest, latest, service = (
        faults.numbers(line, [word], column)[0]
        for column, word in zip(_COLUMNS, words, strict=True)
    )
    return Place(id_, False, x, y, demand, service, earliest, latest)


def _as_depot(place: Place) -> Place:
    return Place(place.id, True, place.x, place.y, place.demand, 0.0, place.earliest, place.latest)
