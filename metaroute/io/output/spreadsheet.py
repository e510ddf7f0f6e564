"""Writing tables that a spreadsheet opens with users' text still text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from metaroute.io.files import write_bytes, write_text

Rows = Sequence[Mapping[str, Any]]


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


def write_records(path: Path, rows: Rows) -> None:
    header = list(dict.fromkeys(key for row in rows for key in row))
    write_csv(path, header, ([row.get(key) for key in header] for row in rows))


def write_xlsx(path: Path, rows: Rows, sheet_name: str) -> None:
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, "nan_inf_to_errors": True}) as workbook:
        sheet = workbook.add_worksheet(sheet_name)
        sheet.write_row(0, 0, list(rows[0]), workbook.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row.values()):
                (sheet.write_string if isinstance(cell, str) else sheet.write)(number, column, cell)
        sheet.autofit()
    write_bytes(path, buffer.getvalue())
