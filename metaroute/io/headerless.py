"""Tables of numbers alone, whose columns are told by how many there are."""

from dataclasses import replace
from itertools import chain, islice
from typing import Any

from metaroute.io.cells import as_text, is_plain_number
from metaroute.io.headers import HeaderReader
from metaroute.io.sheets import Sheet
from metaroute.model.errors import InputError

SOLOMON_COLUMNS = ("id", "x", "y", "demand", "earliest", "latest", "service")
_NUMBERED = {3: SOLOMON_COLUMNS[:3], 4: SOLOMON_COLUMNS[:4], 7: SOLOMON_COLUMNS}
_ROWS_JUDGED = 50


def with_header(sheet: Sheet, headers: HeaderReader) -> Sheet | None:
    """None unless it starts with numbers. If the user maps numbers, those are its titles."""
    first = list(islice(sheet.rows, _ROWS_JUDGED))
    rows = [_trimmed(cells) for _, cells in first]
    if len(rows) < 2 or sum(map(is_plain_number, rows[0])) < max(2, len(rows[0]) / 2):
        return None
    width, sheet = len(rows[0]), replace(sheet, rows=chain(first, sheet.rows))
    if sheet.delimiter == " ":
        sheet.rows = (_whole(row, width, sheet.source) for row in sheet.rows)
    if any(title.isdigit() for title in headers.titles.values()):
        return replace(sheet, header=[str(number) for number in range(1, width + 1)])
    titles = ("x", "y") if width == 2 else _NUMBERED.get(width) if _counts_up(rows) else None
    if not titles or any(len(cells) != width for cells in rows):
        raise InputError(
            f"{sheet.source}: has no header row, and its {width} columns are in no order that we"
            " know; add titles, or number the columns, as in"
            " columns: {id: 1, x: 2, y: 3, demand: 4}"
        )
    note = f"no header row: the columns are taken as {', '.join(titles)}"
    return replace(sheet, header=list(titles), notes=(note,))


def _trimmed(cells: list[Any]) -> list[Any]:
    filled = [at for at, cell in enumerate(cells) if as_text(cell)]
    return cells[: filled[-1] + 1]


def _whole(row: tuple[int, list[Any]], width: int, source: str) -> tuple[int, list[Any]]:
    """Between spaces, a missing value would shift the others."""
    if len(row[1]) != width:
        raise InputError(
            f"{source}, row {row[0]}: {len(row[1])} values, but the first row has {width}"
        )
    return row


def _counts_up(rows: list[list[Any]]) -> bool:
    ids = [as_text(cells[0]).removesuffix(".0") for cells in rows]
    return any(ids == [str(first + at) for at in range(len(ids))] for first in (0, 1))
