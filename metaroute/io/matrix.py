"""A matrix of distances, times or costs, labelled by place id."""

from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from metaroute.io import limits
from metaroute.io.cells import HOURS_IN, CellParser, as_text, is_blank, is_plain_number
from metaroute.io.files import read_bytes, shown
from metaroute.io.options import ReadOptions
from metaroute.io.sheets import Row, Sheet, is_workbook, text_sheet, workbook_sheet
from metaroute.io.text import decode
from metaroute.model.errors import InputError, refuse
from metaroute.model.instance import Matrix

_ROWS_SEARCHED_FOR_DECIMALS = 200


def read_matrix(
    path: Path, sheet_name: str | None, ids: list[str], options: ReadOptions, is_time: bool
) -> Matrix:
    """Rows are origins and columns targets, in any order. Other places in the file are ignored."""
    source, positions = shown(path), {id_: index for index, id_ in enumerate(ids)}
    limits.check_places(len(ids), source, limits.MATRIX_PLACES)
    sheet = _open(path, sheet_name, positions, options)
    rows = list(islice(sheet.rows, limits.PLACES))
    # The header may lack its corner cell, as R writes it.
    shift = int(
        as_text(sheet.header[0]) in positions and all(len(r) > len(sheet.header) for _, r in rows)
    )
    header = [""] * shift + [as_text(cell) for cell in sheet.header]
    label_column = min((_first_filled(cells) for _, cells in rows), default=0)
    targets = [(id_, at) for at, id_ in enumerate(header) if at > label_column and id_ in positions]
    origins = [
        (as_text(cells[label_column]), (number, cells))
        for number, cells in rows
        if len(cells) > label_column
    ]
    origins = [(id_, row) for id_, row in origins if id_ in positions]
    refuse(
        [
            *_label_faults(sheet.source, "column", [id_ for id_, _ in targets], ids),
            *_label_faults(sheet.source, "row", [id_ for id_, _ in origins], ids),
        ]
    )

    columns = [at for _, at in sorted(targets, key=lambda target: positions[target[0]])]
    sample = (
        cell
        for _, (_, cells) in origins[:_ROWS_SEARCHED_FOR_DECIMALS]
        for cell in cells[label_column + 1 :]
    )
    unit = (options.duration_unit or options.time_unit or "hours") if is_time else "hours"
    parser = CellParser(sheet.decimal(sample, options), duration_unit=unit)
    matrix, problems = np.zeros((len(ids), len(ids))), []
    for id_, row in origins:
        values = _plain_row(row[1], columns) if parser.decimal == "." else None
        if values is not None:
            matrix[positions[id_]] = values * HOURS_IN[unit]
            continue
        parse = parser.duration if is_time else parser.number
        for target, at in enumerate(columns):
            try:
                if target != positions[id_]:
                    matrix[positions[id_], target] = _arc(row, at, parse)
            except ValueError as error:
                problems.append(f"{sheet.source}, row {row[0]}, column '{ids[target]}': {error}")
    refuse(problems)
    np.fill_diagonal(matrix, 0.0)
    return matrix


def _open(path: Path, sheet_name: str | None, ids: dict[str, int], options: ReadOptions) -> Sheet:
    def judge(cells: list[Any]) -> int:
        # Distances can look like numeric ids, so only a nearly full set of labels counts.
        return int(len({as_text(cell) for cell in cells} & ids.keys()) > max(1, len(ids) // 2))

    def judge_sheet(cells: list[Any]) -> int:
        return judge(cells) if not is_plain_number(cells[0]) or len(cells) <= len(ids) else 0

    content, source = read_bytes(path), shown(path)
    if is_workbook(content):
        sheet = workbook_sheet(content, source, judge_sheet, sheet_name, "{path: ..., sheet: ...}")
    else:
        sheet = text_sheet(decode(content, source, options.encoding), source, judge)
    if sheet is None:
        examples = ", ".join(islice(ids, 3))
        raise InputError(f"{source}: no header row with the places' ids ({examples}, ...)")
    return sheet


def _first_filled(cells: list[Any]) -> int:
    return next((index for index, cell in enumerate(cells) if as_text(cell)), 0)


def _label_faults(source: str, kind: str, labels: list[str], ids: list[str]) -> list[str]:
    seen: set[str] = set()
    faults = []
    for label in labels:
        if label in seen:
            faults.append(f"{source}: two {kind}s are labelled '{label}'")
        seen.add(label)
    return faults + [f"{source}: no {kind} for place '{id_}'" for id_ in ids if id_ not in seen]


def _plain_row(cells: list[Any], columns: list[int]) -> Matrix | None:
    """The quick way, for a row of clean numbers."""
    try:
        values = np.array([float(cells[at]) for at in columns])
    except (ValueError, TypeError, IndexError):
        return None
    return values if ((values >= 0) & (values <= limits.MAGNITUDE)).all() else None


def _arc(row: Row, at: int, parse: Callable[[Any], float]) -> float:
    cells = row[1]
    if at >= len(cells) or is_blank(cells[at]):
        raise ValueError("the value is missing")
    value = parse(cells[at])
    if value < 0:
        raise ValueError(f"{value:g} is negative")
    return value
