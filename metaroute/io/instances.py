"""Read an instance from any supported file, telling the format by its content."""

from dataclasses import replace
from pathlib import Path

from metaroute.io.cordeau import is_cordeau, read_cordeau
from metaroute.io.files import read_bytes, shown
from metaroute.io.headers import HeaderReader
from metaroute.io.options import ReadOptions
from metaroute.io.sheets import is_workbook, text_sheet, workbook_sheet
from metaroute.io.solomon import is_solomon, read_solomon
from metaroute.io.table import read_table
from metaroute.io.text import decode
from metaroute.io.vrplib import read_vrplib
from metaroute.io.vrplib_parts import is_vrplib
from metaroute.model.errors import InputError
from metaroute.model.instance import Instance

_BENCHMARK_READERS = (
    (is_vrplib, read_vrplib),
    (is_solomon, read_solomon),
    (is_cordeau, read_cordeau),
)
_HEAD_CHARACTERS = 4096


def read_instance(path: Path, options: ReadOptions) -> Instance:
    content, source, headers = read_bytes(path), shown(path), HeaderReader(options.columns)
    notes: tuple[str, ...] = ()
    if is_workbook(content):
        sheet = workbook_sheet(content, source, headers.score, options.sheet, "input.sheet")
    else:
        text = decode(content, source, options.encoding)
        if not text.text or text.text.isspace():
            raise InputError(f"{source}: the file is empty")
        for recognises, read in _BENCHMARK_READERS:
            if recognises(text.text[:_HEAD_CHARACTERS]):
                return read(text.text, source, path.stem)
        sheet, notes = text_sheet(text, source, headers.score), text.notes
    if sheet is None:
        raise InputError(
            f"{source}: is not a Solomon, VRPLIB or Cordeau file, and no row looks like a table's "
            "header (id, kind, x, y, demand, ...); map other titles under columns:"
        )
    instance = read_table(sheet, path.stem, options, headers)
    return replace(instance, notes=notes + instance.notes)
