"""Read an instance from a DataFrame or a file, telling its format by the content."""

import re
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from metaroute.io.files import read_bytes, shown
from metaroute.io.formats.cordeau import is_cordeau, read_cordeau
from metaroute.io.formats.li_lim import is_li_lim, read_li_lim
from metaroute.io.formats.prins import is_prins, read_prins
from metaroute.io.formats.schneider import is_schneider, read_schneider
from metaroute.io.formats.solomon import is_solomon, read_solomon
from metaroute.io.formats.tsptw import is_dumas, is_tsptw_matrix, read_dumas, read_tsptw_matrix
from metaroute.io.formats.vrplib import read_vrplib
from metaroute.io.formats.vrplib_parts import is_vrplib
from metaroute.io.grids.cells import as_text
from metaroute.io.grids.frames import Frame
from metaroute.io.grids.sheets import (
    Sheet,
    bare_rows,
    bare_sheets,
    text_sheet,
    workbook_sheet,
)
from metaroute.io.grids.workbooks import is_workbook
from metaroute.io.options import ReadOptions
from metaroute.io.tables.column_advice import Adviser, guesses
from metaroute.io.tables.headerless import with_header
from metaroute.io.tables.headers import HeaderReader
from metaroute.io.tables.table import read_table
from metaroute.io.text import decode
from metaroute.model.errors import InputError
from metaroute.model.instance import Instance

_BENCHMARK_READERS = (
    (is_li_lim, read_li_lim),
    (is_schneider, read_schneider),
    (is_vrplib, read_vrplib),
    (is_solomon, read_solomon),
    (is_cordeau, read_cordeau),
    (is_prins, read_prins),
    (is_dumas, read_dumas),
    (is_tsptw_matrix, read_tsptw_matrix),
)
_HEAD_CHARACTERS, _ROWS_GUESSED_BY = 4096, 50
_FORMATS = {
    r'\s*(\{\s*["}]|\[\s*[{\["])': "is JSON, which is not read; save its places as a table",
    r"\s*<[?!a-zA-Z]": "is XML or HTML, which is not read; save its places as a table",
}


def read_instance(data: Path | Frame, options: ReadOptions) -> Instance:
    def read(options: ReadOptions, adviser: Adviser | None) -> Instance:
        headers = HeaderReader(options, adviser)
        if isinstance(data, Frame):
            return _read_frame(data, options, headers)
        return _read_file(data, options, headers)

    def read_with(columns: dict[str, str]) -> Instance:
        return read(replace(options, columns=options.columns | columns), None)

    return read(options, Adviser(read_with))


def _read_frame(frame: Frame, options: ReadOptions, headers: HeaderReader) -> Instance:
    sheet = frame.as_table(headers.has_ids(list(frame.data.columns)))
    return read_table(sheet, frame.name, options, headers)


def _read_file(path: Path, options: ReadOptions, headers: HeaderReader) -> Instance:
    content, source = read_bytes(path), shown(path)
    notes: tuple[str, ...] = ()
    if is_workbook(content):
        bare = bare_sheets(content, source, options.sheet)
        sheet = workbook_sheet(bare, source, headers.score, "input.sheet")
    else:
        text = decode(content, source, options.encoding)
        if not text.text or text.text.isspace():
            raise InputError(f"{source}: the file is empty")
        head = text.text[:_HEAD_CHARACTERS]
        if cause := foreign_format(head):
            raise InputError(f"{source}: {cause}")
        for recognises, read in _BENCHMARK_READERS:
            if recognises(head):
                if options.depots:
                    raise InputError(f"depots: {source} is a benchmark file, which has its own")
                return read(text.text, source, path.stem)
        sheet, notes = text_sheet(text, source, headers.score), text.notes
        bare = [] if sheet else [bare_rows(text, source)]
    if sheet is None:
        sheet = _without_known_titles(bare, source, headers)
    instance = read_table(sheet, path.stem, options, headers)
    return replace(instance, notes=notes + instance.notes)


def _without_known_titles(bare: list[Sheet], source: str, headers: HeaderReader) -> Sheet:
    first: list[list[Any]] = []
    found = []
    for sheet in bare:
        top = list(islice(sheet.rows, _ROWS_GUESSED_BY))
        first = first or [cells for _, cells in top]
        if numbers := with_header(replace(sheet, rows=chain(top, sheet.rows)), headers):
            found.append(numbers)
    if len(found) > 1:
        names = ", ".join(each.name for each in found)
        raise InputError(f"{source}: sheets {names} could each be meant; set input.sheet")
    if found:
        return found[0]
    header, *rows = [each for each in first if len(each) == len(first[-1])] or [[]]
    titles = ", ".join(f"'{as_text(cell):.30}'" for cell in (first[0] if first else [])[:12])
    line = headers.adviser.line(guesses(header, rows, {}))
    raise InputError(
        f"{source}: is in no benchmark format that we read, and no row has two titles that we know"
        f" (it starts with {titles}). Name at least two under columns"
        + (f"; if these are right, set {line}" if line else "")
    )


def foreign_format(head: str) -> str | None:
    """Why a file that starts so is refused, if it is in one of them."""
    return next((cause for start, cause in _FORMATS.items() if re.match(start, head + "\n")), None)
