"""The cells of a workbook. calamine reads an error such as #N/A as empty, so we put those back."""

import io
import re
import zipfile
from typing import Any

from metaroute.io import limits
from metaroute.model.errors import InputError, suggest

Tables = list[tuple[str, list[list[Any]]]]  # each sheet's name and rows

UNCALCULATED = "#UNCALCULATED!"  # a formula that a program wrote, and no spreadsheet has opened

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_ERROR = re.compile(rb"(<(?:\w+:)?c\s[^<>]*?\bt=)[\"']e[\"']")
_XLSX_BARE_FORMULA = re.compile(
    rb'<c r="(\w+)"(?![^<>]*\bt="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ODS_ERROR = re.compile(
    rb"<table:table-cell [^<>]*?(?:table:formula=|value-type=\"error\")[^<>]*>"
    rb"(?=\s*<text:p>(?:#[A-Z]|Err:))"
)
_ODS_SPAN = re.compile(rb' table:number-[\w-]+="\d+"')


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def workbook_tables(content: bytes, source: str, name: str | None) -> Tables:
    from python_calamine import CalamineWorkbook

    try:
        if is_zipped := content.startswith(_ZIP):
            _check_unpacked_size(content, source)
            content = _with_errors_as_text(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if name is not None and name not in workbook.sheet_names:
            raise InputError(f"{source}: no sheet '{name}'; {suggest(name, workbook.sheet_names)}")
        tables = [
            (title, workbook.get_sheet_by_name(title).to_python(skip_empty_area=False))
            for title in (workbook.sheet_names if name is None else [name])
        ]
        return tables if is_zipped else _with_xls_errors(tables, content)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(f"{source}: is damaged, locked or not a spreadsheet ({error})") from error


def _with_errors_as_text(content: bytes) -> bytes:
    def as_text(cell: re.Match[bytes]) -> bytes:
        spans = b"".join(_ODS_SPAN.findall(cell[0]))
        return b'<table:table-cell office:value-type="string"%b>' % spans

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist() if _is_read(name)}
    mended = dict(parts)
    for name, part in parts.items():
        if name == "content.xml":
            mended[name] = _ODS_ERROR.sub(as_text, part)
        elif "worksheets/" in name:
            marked = b'<c r="\\1" t="str"><v>%b</v></c>' % UNCALCULATED.encode()
            mended[name] = _XLSX_BARE_FORMULA.sub(marked, _XLSX_ERROR.sub(rb'\1"str"', part))
    if mended == parts:
        return content
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, part in mended.items():
            archive.writestr(name, part)
    return buffer.getvalue()


def _is_read(part: str) -> bool:
    return part.endswith((".xml", ".rels")) or part == "mimetype"


def _with_xls_errors(tables: Tables, content: bytes) -> Tables:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), on_demand=True)
    for title, rows in (each for each in tables if each[0] in book.sheet_names()):
        sheet = book.sheet_by_name(title)
        for number, row in enumerate(rows[: sheet.nrows]):
            for column, cell in enumerate(sheet.row(number)[: len(row)]):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    row[column] = xlrd.error_text_from_code.get(cell.value, "#N/A")
    return tables


def _check_unpacked_size(content: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = [part for part in archive.infolist() if _is_read(part.filename)]
        if sum(part.file_size for part in parts) > limits.UNPACKED_WORKBOOK_BYTES:
            megabytes = limits.UNPACKED_WORKBOOK_BYTES // 2**20
            raise InputError(f"{source}: too large: the limit is {megabytes} MB unpacked; use CSV")
        for part in parts:
            with archive.open(part) as file:
                corner = re.search(rb'<dimension ref="(?:\w+:)?([A-Z]+)(\d+)"', file.read(4096))
            if corner:
                columns = sum((letter - 64) * 26**k for k, letter in enumerate(corner[1][::-1]))
                if columns * int(corner[2]) > limits.SHEET_CELLS:
                    raise InputError(
                        f"{source}: too large: a sheet spans over {limits.SHEET_CELLS:,} cells; "
                        "delete its unused rows and columns"
                    )
