"""What a model adds to the outputs of a plan."""

from collections.abc import Iterable, Mapping, Sequence
from math import isfinite
from numbers import Integral, Real
from typing import Any, NamedTuple


class Line(NamedTuple):
    label: str
    points: list[tuple[float, float]]


class Report:
    """A component's `shows` function fills it in."""

    def __init__(self, routes: int) -> None:
        self._routes = range(routes)
        self.tables: dict[str, list[dict[str, Any]]] = {}
        self.lines: list[Line] = []
        self.panels: dict[str, list[int]] = {}

    def table(self, name: str, rows: Iterable[Mapping[str, Any]]) -> None:
        """For the JSON, the workbook and the console. A cell is a number, a text or None."""
        plain = ({str(title): _cell(value) for title, value in row.items()} for row in rows)
        self.tables.setdefault(str(name), []).extend(plain)

    def line(self, label: str, points: Iterable[Sequence[Any]]) -> None:
        """For the map, through points (x, y). Lines with one label have one colour."""
        self.lines.append(Line(str(label), [(_finite(x), _finite(y)) for x, y in points]))

    def panel(self, title: str, routes: Iterable[int]) -> None:
        """A map of only these routes, by their positions in `plan.routes`."""
        self.panels[str(title)] = [self._routes[each] for each in routes]


def _finite(value: Any) -> float:
    if not isinstance(value, Real) or not isfinite(value):
        raise ValueError(f"a point needs two finite numbers, not {value!r:.40}")
    return float(value)


def _cell(value: Any) -> Any:
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if isfinite(value) else None
    return str(value)
