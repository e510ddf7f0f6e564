"""Rows of cells, from delimited text or a workbook."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from metaroute.io import limits
from metaroute.io.formats.lines import numbered_lines
from metaroute.io.grids.cells import CellParser, decimal_marks
from metaroute.io.grids.spaced import spaced_table, without_footer, words
from metaroute.io.grids.workbooks import workbook_tables
from metaroute.io.options import ReadOptions
from metaroute.io.text import Text
from metaroute.model.errors import InputError

Row = tuple[int, list[Any]]  # its number as the user sees it, and its cells
Judge = Callable[[list[Any]], int]  # how much a row looks like the header; 0 for not at all

_DELIMITERS = ",;\t|"
_HEADER_SEARCH_ROWS, _HEAD_CHARACTERS = 50, 2**20


@dataclass
class Sheet:
    source: str
    header: list[Any]
    rows: Iterator[Row]  # those below the header that are not empty
    delimiter: str = ""
    ends_mid_line: bool = False
    notes: tuple[str, ...] = ()
    name: str = ""  # in a workbook

    def decimal(self, cells: Iterable[Any], options: ReadOptions) -> str | None:
        """The mark that settles a cell such as 1,234; None if the sheet gives no safe hint."""
        if options.decimal:
            return "." if options.decimal == "point" else ","
        texts = [cell for cell in cells if isinstance(cell, str)]
        marks = decimal_marks(texts)
        if not marks and self.delimiter != ";" and not any("," in text for text in texts):
            return CellParser.decimal
        return marks.pop() if len(marks) == 1 else None


def text_sheet(text: Text, source: str, judge: Judge) -> Sheet | None:
    """Split by whichever delimiter gives the best header; failing all, by spaces."""
    head = text.text[:_HEAD_CHARACTERS]
    scores = {
        delimiter: max((judge(cells) for cells in _first_rows(head, delimiter, source)), default=0)
        for delimiter in (*_DELIMITERS, " ")
    }
    delimiter = max(_DELIMITERS, key=scores.__getitem__)
    # Spaces split the titles of any table, and so may seem to find a few more.
    if scores[" "] > 2 * scores[delimiter]:
        return _spaced_sheet(text, source, judge, scores[" "])
    body = _split(text.text, delimiter, source)
    if scores[delimiter]:
        for _, cells in body:
            if judge(cells) == scores[delimiter]:
                return Sheet(source, cells, body, delimiter, not text.text.endswith("\n"))
    return None


def _first_rows(head: str, delimiter: str, source: str) -> list[list[str]]:
    try:
        return [cells for _, cells in islice(_split(head, delimiter, source), _HEADER_SEARCH_ROWS)]
    except InputError:
        return [line.split(delimiter) for line in head.split("\n")[:_HEADER_SEARCH_ROWS]]


def _spaced_sheet(text: Text, source: str, judge: Judge, score: int) -> Sheet | None:
    lines = list(islice(numbered_lines(text.text), limits.PLACES + 2 * _HEADER_SEARCH_ROWS))
    limits.check_places(len(lines) - _HEADER_SEARCH_ROWS, source)
    top = next((at for at, line in enumerate(lines) if judge(words(line.text)) == score), None)
    if top is None:
        return None
    raw = text.text.split("\n", lines[-1].number)
    numbered = [(line.number, raw[line.number - 1]) for line in lines[top:]]
    numbered, footer = without_footer(numbered)
    header, rows = spaced_table(numbered, source)
    note = f"read as separated by spaces, with the columns {', '.join(header)}"
    return Sheet(source, header, iter(rows), " ", notes=(note, *footer))


def bare_rows(text: Text, source: str) -> Sheet:
    """All rows, with no header: split by the delimiter that gives as many cells in most."""

    def evenness(delimiter: str) -> tuple[int, bool]:
        rows = _first_rows(text.text[:_HEAD_CHARACTERS], delimiter, source)
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
        return max(widths.values(), default=0), delimiter in ";\t|"  # a comma may be decimal

    delimiter = max((*_DELIMITERS, " "), key=evenness)
    rows = _split(text.text, delimiter, source)
    return Sheet(source, [], rows, delimiter, not text.text.endswith("\n"))


def _split(text: str, delimiter: str, source: str) -> Iterator[Row]:
    lines = (match.group() for match in re.finditer(r".*\n|.+", text))
    if delimiter == " ":
        yield from (
            (number, cells) for number, each in enumerate(lines, 1) if (cells := words(each))
        )
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    line, has_brackets = 1, "[" in text
    try:
        for cells in reader:
            if cells and cells[-1].count("\n") > 1 and text.count('"') % 2:
                raise csv.Error("a quotation mark is never closed")
            if any(cell.strip() for cell in cells):
                yield line, _rejoin_windows(cells, delimiter) if has_brackets else cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, row {line}: {error}") from None


def _rejoin_windows(cells: list[str], delimiter: str) -> list[str]:
    """[8,12] typed without quotes is still one cell."""
    joined = cells[:1]
    for cell in cells[1:]:
        if joined[-1].startswith("[") and "]" not in joined[-1] and cell.rstrip().endswith("]"):
            joined[-1] += delimiter + cell
        else:
            joined.append(cell)
    return joined


def workbook_sheet(sheets: list[Sheet], source: str, judge: Judge, option: str) -> Sheet | None:
    """The only one with a header. `option` is where a user names one."""
    found = []
    for sheet in sheets:
        rows = list(sheet.rows)
        sheet.rows = iter(rows)
        scores = [judge(cells) for _, cells in rows[:_HEADER_SEARCH_ROWS]]
        if any(scores):
            at = scores.index(max(scores))
            found.append(Sheet(sheet.source, rows[at][1], iter(rows[at + 1 :]), name=sheet.name))
    if len(found) > 1:
        names = ", ".join(each.name for each in found)
        raise InputError(f"{source}: sheets {names} could each be meant; set {option}")
    return next(iter(found), None)


def bare_sheets(content: bytes, source: str, name: str | None) -> list[Sheet]:
    """The named sheet of a workbook, or all that hold something, with no header taken off."""
    filled = {
        title: [(n, cells) for n, cells in enumerate(table, 1) if any(cell != "" for cell in cells)]
        for title, table in workbook_tables(content, source, name)
    }
    return [
        Sheet(f"{source}, sheet '{title}'", [], iter(rows), name=title)
        for title, rows in filled.items()
        if rows
    ]
