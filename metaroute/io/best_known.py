"""A table of instances' best known costs."""

from pathlib import Path
from typing import Any

from metaroute.io.cells import CellParser, as_text, is_blank
from metaroute.io.files import read_bytes, shown
from metaroute.io.options import ReadOptions
from metaroute.io.sheets import text_sheet
from metaroute.io.text import decode
from metaroute.model.errors import InputError

_COLUMNS = ("instance", "cost")


def _titles(cells: list[Any]) -> list[str]:
    return [as_text(cell).casefold() for cell in cells]


def read_best_known(path: Path) -> dict[str, float]:
    """By the instance's name. A row with an empty cost gives none."""
    source = shown(path)
    text = decode(read_bytes(path), source)
    sheet = text_sheet(text, source, lambda cells: set(_COLUMNS) <= set(_titles(cells)))
    if sheet is None:
        raise InputError(f"{source}: expected the columns {' and '.join(_COLUMNS)}")
    name_at, cost_at = map(_titles(sheet.header).index, _COLUMNS)
    rows = [(number, [*cells, *[""] * len(sheet.header)]) for number, cells in sheet.rows]
    parser = CellParser(sheet.decimal([cells[cost_at] for _, cells in rows], ReadOptions()))
    costs: dict[str, float] = {}
    for number, cells in (each for each in rows if not is_blank(each[1][cost_at])):
        if (name := as_text(cells[name_at])) in costs:
            raise InputError(f"{source}, row {number}: instance '{name}' is listed twice")
        try:
            costs[name] = parser.number(cells[cost_at])
        except ValueError as error:
            raise InputError(f"{source}, row {number}: cost: {error}") from None
    return costs
