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

_ROWS_SAMPLED = 200


def read_matrix(
    path: Path, sheet_name: str | None, ids: list[str], options: ReadOptions, is_time: bool
) -> Matrix:
    """Rows are origins and columns targets, in any order. Other places in the file are ignored."""
    limits.check_places(len(ids), shown(path), limits.MATRIX_PLACES)
    positions = {id_: index for index, id_ in enumerate(ids)}
    id_in = _id_finder(ids)
    sheet = _open(path, sheet_name, ids, options)
    rows = list(islice(sheet.rows, limits.PLACES))
    # The header may lack its corner cell, as R writes it.
    shift = int(bool(id_in(sheet.header[0])) and all(len(r) > len(sheet.header) for _, r in rows))
    header = [""] * shift + [id_in(cell) for cell in sheet.header]
    label_column = _label_column(header, rows, id_in)
    targets = [(id_, at) for at, id_ in enumerate(header) if id_ and at != label_column]
    labelled = (row for row in rows if len(row[1]) > label_column)
    origins = [(id_, row) for row in labelled if (id_ := id_in(row[1][label_column]))]
    refuse(
        [
            *_label_faults(sheet.source, "column", [id_ for id_, _ in targets], ids),
            *_label_faults(sheet.source, "row", [id_ for id_, _ in origins], ids),
        ]
    )

    columns = [at for _, at in sorted(targets, key=lambda target: positions[target[0]])]
    sampled = (cells for _, (_, cells) in origins[:_ROWS_SAMPLED])
    sample = (cells[at] for cells in sampled for at in columns if at < len(cells))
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


def _id_finder(ids: list[str]) -> Callable[[Any], str]:
    """The id that a label stands for, or "". Case counts only if it tells two ids apart."""
    folded = {id_.casefold(): id_ for id_ in ids}
    if len(folded) == len(ids):
        return lambda label: folded.get(as_text(label).casefold(), "")
    exact = set(ids)
    return lambda label: as_text(label) if as_text(label) in exact else ""


def _open(path: Path, sheet_name: str | None, ids: list[str], options: ReadOptions) -> Sheet:
    id_in = _id_finder(ids)

    def judge(cells: list[Any]) -> int:
        # Distances can look like numeric ids, so only most of the labels count as a header.
        return int(len(set(map(id_in, cells)) - {""}) > max(1, len(ids) // 2))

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


def _label_column(header: list[str], rows: list[Row], id_in: Callable[[Any], str]) -> int:
    """Of the columns that are no place's, the first that names the most places."""

    def places_named(at: int) -> int:
        return len(
            {id_in(cells[at]) for _, cells in rows[:_ROWS_SAMPLED] if at < len(cells)} - {""}
        )

    return max((at for at, id_ in enumerate(header) if not id_), key=places_named, default=0)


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
