"""Dumas et al.'s (1995) travelling salesman with time windows: by coordinates, or as a matrix."""

import re
from itertools import islice

import numpy as np

from metaroute.io import limits
from metaroute.io.formats.lines import Faults, Line, benchmark_settings, numbered_lines
from metaroute.io.formats.solomon import places_in
from metaroute.model.instance import Instance, Matrix, Place

_END = re.compile(r"999(\s+0+(\.0*)?){6}")


def is_dumas(head: str) -> bool:
    has_titles = re.search(r"(?im)^\s*CUST\s+NO\.\s+XCOORD", head)
    return bool(has_titles and (head.lstrip().startswith("!!") or _END.search(head)))


def read_dumas(text: str, source: str, name: str) -> Instance:
    faults, lines = Faults(source), list(islice(numbered_lines(text), limits.MATRIX_PLACES + 20))
    top = next(at for at, line in enumerate(lines) if line.text.upper().startswith("CUST"))
    rows = [line for line in lines[top + 1 :] if not _END.fullmatch(line.text)]
    limits.check_places(len(rows), source, limits.MATRIX_PLACES)
    places = places_in(rows, faults)
    note = (
        "Dumas' format: one vehicle, and distances rounded down, then shortened by any quicker way"
    )
    settings = benchmark_settings({"vehicles": 1}, "exact")
    matrices = {"distance": _distances(places)}
    return Instance(name, places, matrices, settings, benchmark=True, notes=(note,))


def _distances(places: tuple[Place, ...]) -> Matrix:
    """As the published costs have them."""
    from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

    points = np.array([(place.x, place.y) for place in places])
    whole = np.floor(np.linalg.norm(points[:, None] - points, axis=2) + 1e-9)
    return floyd_warshall(csgraph_from_dense(whole, null_value=np.inf))


def is_tsptw_matrix(head: str) -> bool:
    """The number of places, and then a row of that many numbers."""
    match = re.match(r"\s*(\d{1,6})[ \t]*\n\s*([\d. \t]+)(\n|$)", head)
    return bool(match and (len(match[2].split()) == int(match[1]) or not match[3]))


def read_tsptw_matrix(text: str, source: str, name: str) -> Instance:
    """López-Ibáñez and Blum's form of these files. Its times include the service."""
    faults, remaining = Faults(source), numbered_lines(text)
    first = next(remaining)
    limits.check_places(size := int(first.text), source, limits.MATRIX_PLACES)
    lines = list(remaining)
    if len(lines) != 2 * size:
        cause = f"announces {size} rows of times and {size} windows, but {len(lines)} lines follow"
        faults.add(first, cause)
        faults.refuse()
    times = [_numbers(line, size, "times", faults) for line in lines[:size]]
    windows = [(line, _numbers(line, 2, "window", faults)) for line in lines[size:]]
    places: list[tuple[Line | None, Place]] = [
        (line, Place(str(at), at == 0, earliest=window[0], latest=window[1]))
        for at, (line, window) in enumerate(windows)
    ]
    faults.check_places(places)
    faults.refuse()
    matrices = {"distance": np.array(times) * (1 - np.eye(size))}
    settings = benchmark_settings({"vehicles": 1}, "exact")
    return Instance(name, tuple(place for _, place in places), matrices, settings, benchmark=True)


def _numbers(line: Line, count: int, what: str, faults: Faults) -> list[float]:
    values = faults.numbers(line, line.text.split(), what)
    if len(values) != count or min(values) < 0:
        faults.add(line, f"{what}: expected {count} numbers, none of them negative")
    return (values + [0.0] * count)[:count]
