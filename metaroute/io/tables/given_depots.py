"""Depots that a config gives, as further rows of a table."""

from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

from metaroute.io.files import read_bytes, shown
from metaroute.io.grids.cells import HOURS_IN, CellParser, as_text, is_plain_number, is_total
from metaroute.io.grids.sheets import Sheet, bare_sheets, text_sheet, workbook_sheet
from metaroute.io.grids.workbooks import is_workbook
from metaroute.io.options import ReadOptions
from metaroute.io.tables.headers import Column, HeaderReader, title_key
from metaroute.io.text import decode
from metaroute.model.errors import InputError


class GivenDepot(NamedTuple):
    where: str  # for errors
    cells: dict[str, Any]  # by title


class DepotRow(NamedTuple):
    where: str
    fields: dict[str, Any]  # its cells, by the field that each gives
    titles: dict[str, str]  # likewise
    row: list[Any]  # and those that give none, under the table's header


def given_depots(options: ReadOptions) -> list[GivenDepot]:
    if not isinstance(options.depots, Path):
        return [GivenDepot(f"depots, entry {at}", x) for at, x in enumerate(options.depots, 1)]
    sheet = _sheet(options.depots, options)
    depots = [
        GivenDepot(
            f"{sheet.source}, row {number}",
            dict(zip(map(as_text, sheet.header), cells, strict=False)),
        )
        for number, cells in sheet.rows
        if not any(map(is_total, cells))
    ]
    if not depots:
        raise InputError(f"{sheet.source}: has no rows below its header")
    return depots


def _sheet(path: Path, options: ReadOptions) -> Sheet:
    content, source, headers = read_bytes(path), shown(path), HeaderReader(options)

    def judge(cells: list[Any]) -> int:
        """Beside a matrix, a depot needs nothing but its id."""
        return headers.score(cells) or int(len(cells) == 1 and headers.field(cells[0]) == "id")

    if is_workbook(content):
        sheets = bare_sheets(content, source, None)
        named = [each for each in sheets if "depot" in each.name.casefold()]
        sheet = workbook_sheet(named or sheets, source, judge, "the name 'depots' on one of them")
    else:
        sheet = text_sheet(decode(content, source, options.encoding), source, judge)
    if sheet is None:
        raise InputError(f"{source}: no row has two titles that we know; use those of the table")
    return sheet


def as_row(
    depot: GivenDepot, header: list[Any], columns: dict[str, Column], headers: HeaderReader
) -> DepotRow:
    """A title means what it does in the table. One that means nothing is added to `header`."""
    by_title = {title_key(each.title): field for field, each in columns.items()}
    fields, titles, others = dict[str, Any](), dict[str, str](), dict[int, Any]()
    for title, cell in depot.cells.items():
        if field := by_title.get(title_key(title)):
            fields[field], titles[field] = cell, title
        elif (field := headers.field(title)) and field != "demand":  # a depot's Q is its capacity
            fields[field], titles[field] = _in_own_unit(cell, Column.titled(title)), title
        elif title:
            keys = list(map(title_key, header))
            if title_key(title) not in keys:
                header.append(title)
            others[[*keys, title_key(title)].index(title_key(title))] = cell
    return DepotRow(depot.where, fields, titles, [others.get(at) for at in range(len(header))])


def _in_own_unit(cell: Any, column: Column) -> Any:
    if column.unit and is_plain_number(cell):
        return timedelta(hours=CellParser().number(cell) * HOURS_IN[column.unit])
    return cell
