"""The columns of a table that the model does not use, as each place's `extra`."""

import re
from collections.abc import Callable, Collection, Sequence
from datetime import time, timedelta
from typing import Any

from metaroute.io.grids.cells import CellParser, as_text, is_blank
from metaroute.model.extra import NO_EXTRA, Extra, attribute_name

Decimal = Callable[[list[Any]], str | None]  # the decimal mark, given a column's cells

_CLOCK_TIME = re.compile(r"\d{1,3}:\d\d")


class ExtraColumns:
    def __init__(self, header: list[Any], used: Collection[int]) -> None:
        self._titles = {
            index: as_text(title)
            for index, title in enumerate(header)
            if index not in used and as_text(title)
        }
        self._indices: dict[str, list[int]] = {}
        for index, title in self._titles.items():
            if name := attribute_name(title):
                self._indices.setdefault(name, []).append(index)

    def note(self, hint: Callable[[str], str]) -> list[str]:
        """`hint` tells what else a title might have meant."""
        names = {each[0]: name for name, each in self._indices.items() if len(each) == 1}
        listed = ", ".join(
            f"'{title}'{f' as extra.{names[index]}' if index in names else ''}{hint(title)}"
            for index, title in self._titles.items()
        )
        readers = "a plugin or model.satisfaction_weight"
        return [f"ignored columns, unless {readers} reads them: {listed}"] if listed else []

    def read(self, rows: Sequence[list[Any]], decimal: Decimal) -> list[Extra]:
        """Nothing in these columns is an error until a plugin reads it."""
        if not self._indices:
            return [NO_EXTRA] * len(rows)
        columns, withheld = {}, {}
        for name, (index, *twins) in self._indices.items():
            if twins:
                titles = " and ".join(f"'{self._titles[each]}'" for each in (index, *twins))
                withheld[name] = f"is ambiguous: the columns {titles} have that name; rename one"
            else:
                cells = [row[index] if index < len(row) else None for row in rows]
                columns[name] = _values(cells, decimal)
        return [
            Extra({name: values[at] for name, values in columns.items()}, withheld)
            for at in range(len(rows))
        ]


def _values(cells: list[Any], decimal: Decimal) -> Sequence[float | str]:
    """Numbers if every cell is one or is empty; else text throughout, so that 007 stays 007."""
    parser = CellParser(decimal(cells))
    try:
        return [_number(cell, parser) for cell in cells]
    except ValueError:
        return [as_text(cell) for cell in cells]


def _number(cell: Any, parser: CellParser) -> float:
    if is_blank(cell):
        return 0.0
    if isinstance(cell, time | timedelta) or _CLOCK_TIME.match(str(cell).strip()):
        return parser.time(cell)
    return float(cell) if isinstance(cell, bool) else parser.number(cell)
