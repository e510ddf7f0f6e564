"""Writing tables that a spreadsheet opens with users' text still text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, count
from pathlib import Path
from typing import Any

from metaroute.io.files import write_bytes, write_text

Rows = Sequence[Mapping[str, Any]]

_LONGEST_NAME = 27  # of a sheet, with room for a number


def _inert(cell: Any) -> Any:
    """CSV has no cell types, so text that looks like a formula gets a leading apostrophe."""
    if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{cell}"
    return cell


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    text = buffer.getvalue()
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def _header(rows: Rows) -> list[str]:
    return list(dict.fromkeys(key for row in rows for key in row))


def write_records(path: Path, rows: Rows) -> None:
    header = _header(rows)
    write_csv(path, header, ([row.get(key) for key in header] for row in rows))


def write_xlsx(path: Path, sheets: Sequence[tuple[str, Rows]]) -> None:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "nan_inf_to_errors": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        for name, rows in sheets:
            sheet = workbook.add_worksheet(_sheet_name(name, workbook.sheetnames))
            sheet.freeze_panes(1, 0)
            for column, title in enumerate(_header(rows)):
                sheet.write_string(0, column, title, bold)
                for number, cell in enumerate((row.get(title) for row in rows), 1):
                    write = sheet.write_string if isinstance(cell, str) else sheet.write
                    write(number, column, cell)
            sheet.autofit()
    write_bytes(path, buffer.getvalue())


def _sheet_name(name: str, taken: Iterable[str]) -> str:
    """As Excel allows it."""
    plain = re.sub(r"[][:*?/\\'\x00-\x1f]", " ", name)[:_LONGEST_NAME].strip() or "table"
    used = {"history", *(each.lower() for each in taken)}
    names = chain([plain], (f"{plain} {number}" for number in count(2)))
    return next(each for each in names if each.lower() not in used)
