"""A table of places, as an instance."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import islice
from math import isclose, isfinite
from typing import Any

from metaroute.io import cells, limits
from metaroute.io.cells import CellParser, as_text, is_blank
from metaroute.io.extra_columns import ExtraColumns
from metaroute.io.headers import LOOSE_SYNONYM, Column, HeaderReader, near_field_hint
from metaroute.io.options import ReadOptions
from metaroute.io.sheets import Sheet
from metaroute.io.time_units import TimeCell, TimeUnits
from metaroute.model.checks import place_faults
from metaroute.model.errors import InputError, refuse
from metaroute.model.extra import Extra
from metaroute.model.instance import Instance, Place

_NUMBERS = ("x", "y", "lat", "lon", "demand", "early_rate", "late_rate", "alpha")
_TIMES = (
    "earliest",
    "latest",
    "preferred_start",
    "preferred_end",
    "hard_earliest",
    "hard_latest",
    "release",
)
_PAIRS = {
    "window": ("earliest", "latest"),
    "preferred": ("preferred_start", "preferred_end"),
    "coordinates": ("x", "y"),
}
_DEPOT_WORDS = {
    "depot",
    "d",
    "warehouse",
    "hub",
    "dc",
    "distribution center",
    "distribution centre",
    "仓库",
    "配送中心",
}
_CUSTOMER_WORDS = {
    "customer",
    "c",
    "client",
    "stop",
    "delivery",
    "store",
    "shop",
    "farm",
    "客户",
    "",
}
_DEPOT_ID = re.compile(r"(?i)(depot|warehouse)(\b|\d|_)")
_TOTAL_WORDS = {"total", "totals", "sum", "grand total", "summe", "合计", "总计"}

Fields = dict[str, Any]


def read_table(sheet: Sheet, name: str, options: ReadOptions, headers: HeaderReader) -> Instance:
    return _Table(sheet, options, headers).instance(name)


class _Table:
    def __init__(self, sheet: Sheet, options: ReadOptions, headers: HeaderReader) -> None:
        self.sheet, self.options = sheet, options
        self.columns = headers.columns(sheet.header, sheet.source)
        self.notes: list[str] = []
        self.problems: list[tuple[int, str]] = []
        rows = list(islice(sheet.rows, limits.PLACES + 1))
        limits.check_places(len(rows), sheet.source)
        rows = [(number, row) for number, row in rows if not self._is_aside(number, row)]
        self.geographic = "lat" in self.columns or "lon" in self.columns
        self.axes = ("lon", "lat") if self.geographic else ("x", "y")
        self.rows = dict(rows)
        self.records = {number: self._fields(number, row) for number, row in rows}
        for pair, ends in _PAIRS.items():
            if pair in self.columns:
                self.columns |= dict.fromkeys(ends, self.columns[pair])
        self._check_cut_off(rows)

    def instance(self, name: str) -> Instance:
        self._check_columns()
        parsers = self._parsers()
        self._drop_totals(parsers["demand"])
        depots = self._depot_rows()
        places = [
            self._place(row, row in depots, parsers, extra)
            for row, extra in zip(self.records, self._extras(), strict=True)
        ]
        first_rows: dict[str, int] = {}
        for row, place in zip(self.records, places, strict=True):
            if place.id and first_rows.setdefault(place.id, row) != row:
                self._fault(
                    row, "id", f"duplicate id '{place.id}', as in row {first_rows[place.id]}"
                )
        in_hours = self._check_units(places)
        refuse(problem for _, problem in sorted(self.problems, key=lambda each: each[0]))
        return Instance(
            name,
            tuple(places),
            settings={"model": {"windows": "mixed"}} if any(each.hard for each in places) else {},
            geographic=self.geographic,
            clock=in_hours,
            notes=tuple(self.notes),
        )

    def _fault(self, row: int, field: str | None, cause: str) -> None:
        column = f", column '{self.columns[field].title}'" if field in self.columns else ""
        self.problems.append((row, f"{self.sheet.source}, row {row}{column}: {cause}"))

    def _is_aside(self, number: int, row: list[Any]) -> bool:
        """A repeated header, or a comment."""
        filled = [text for cell in row if (text := as_text(cell))]
        if len(filled) == 1 and filled[0].startswith("# "):
            self.notes.append(f"skipped row {number}, a comment")
            return True
        return row == self.sheet.header or not filled

    def _drop_totals(self, read_demand: Callable[[Any], float]) -> None:
        """A row labelled so is a place only if it has a position and is not the sum of the rest."""
        for row, fields in list(self.records.items()):
            if not any(
                as_text(cell).lower().rstrip(":") in _TOTAL_WORDS for cell in fields.values()
            ):
                continue
            try:
                all_rows = sum(map(read_demand, self._cells("demand")))
                is_sum = len(self.records) > 3 and isclose(
                    2 * read_demand(fields["demand"]), all_rows
                )
            except (KeyError, ValueError):
                is_sum = False
            if is_sum or (self.axes[0] in self.columns and self.axes[0] not in fields):
                self.notes.append(f"skipped row {row}, which holds totals")
                del self.records[row]

    def _fields(self, number: int, row: list[Any]) -> Fields:
        if any(as_text(cell) for cell in row[len(self.sheet.header) :]) and self.sheet.delimiter:
            cause = f"{len(row)} cells under {len(self.sheet.header)} headers"
            self._fault(number, None, f"{cause}; quote cells that hold '{self.sheet.delimiter}'")
        fields = {}
        for field, column in self.columns.items():
            cell = row[column.index] if column.index < len(row) else None
            if not as_text(cell) or (field not in ("id", "owner") and is_blank(cell)):
                continue
            if field not in _PAIRS:
                fields[field] = cell
                continue
            try:
                ends = zip(_PAIRS[field], cells.window_ends(cell), strict=True)
                fields |= {end: text for end, text in ends if text}
            except ValueError as error:
                self._fault(number, field, str(error))
        return fields

    def _check_cut_off(self, rows: list[tuple[int, list[Any]]]) -> None:
        width = min((len(row) for _, row in rows[:-1]), default=0)
        if (
            self.sheet.ends_mid_line
            and rows
            and len(rows[-1][1]) < min(width, len(self.sheet.header))
        ):
            self._fault(rows[-1][0], None, "the file is cut off: it ends in the middle of this row")

    def _check_columns(self) -> None:
        missing = [axis for axis in self.axes if axis not in self.columns]
        if len(missing) == 1 or (missing and self.options.needs_coordinates):
            raise InputError(
                f"{self.sheet.source}: no column for {' and '.join(missing)}. Give x and y, or lat "
                "and lon (columns: maps other titles), or a matrix as travel.distances"
            )
        if not self.records:
            raise InputError(f"{self.sheet.source}: has no rows below its header")
        if "demand" not in self.columns:
            self.notes.append("no demand column: every demand is 0")

    def _cells(self, *fields: str) -> list[Any]:
        return [each[field] for each in self.records.values() for field in fields if field in each]

    def _parsers(self) -> dict[str, Callable[[Any], Any]]:
        numeric = self._cells(*_NUMBERS, *_TIMES, "service")
        dates = [moment for cell in self._cells(*_TIMES) if (moment := cells.as_date(cell))]
        base = CellParser(self.sheet.decimal(numeric, self.options), first_day=_first_day(dates))
        parsers: dict[str, Callable[[Any], Any]] = dict.fromkeys(_NUMBERS, base.number)
        # No latitude is in the thousands, so 51.507 and 51,507 can only be decimals.
        parsers["lat"] = parsers["lon"] = lambda cell: CellParser(_mark_in(cell)).number(cell)
        for field in _TIMES:
            parsers[field] = replace(base, time_unit=self._unit(field) or "hours").time
        parsers["service"] = replace(base, duration_unit=self._unit("service") or "hours").duration
        return parsers | {"hard": cells.flag, "owner": as_text}

    def _extras(self) -> list[Extra]:
        columns = ExtraColumns(self.sheet.header, {each.index for each in self.columns.values()})
        self.notes += columns.note(lambda title: near_field_hint(title, self.columns))

        def decimal(own_cells: list[Any]) -> str | None:
            return self.sheet.decimal([*self._marked_cells, *own_cells], self.options)

        return columns.read([self.rows[row] for row in self.records], decimal)

    @cached_property
    def _marked_cells(self) -> list[str]:
        """Enough of the model's own numbers to show each decimal mark that they prove."""
        return [
            f"0{mark}5" for mark in cells.decimal_marks(self._cells(*_NUMBERS, *_TIMES, "service"))
        ]

    def _unit(self, field: str) -> str | None:
        """What plain numbers in a column of times are said to mean."""
        column: Column | None = self.columns.get(field)
        own_option = self.options.duration_unit if field == "service" else None
        return own_option or (column.unit if column else None) or self.options.time_unit

    def _depot_rows(self) -> set[int]:
        if self._has_kinds():
            depots = {row for row in self.records if self._is_depot_kind(row)}
        else:
            depots = self._likely_depots()
        if not depots:
            cause = "no depot: write depot in a kind column, or name its id as fleet.depot"
            self.problems.append((0, f"{self.sheet.source}: {cause}"))
        elif len(depots) == len(self.records):
            self.problems.append((0, f"{self.sheet.source}: has no customers"))
        return depots

    def _has_kinds(self) -> bool:
        """A column that is merely called `type` may be about something else."""
        column = self.columns.get("kind")
        if column and column.rank == LOOSE_SYNONYM and not any(map(self._kind, self.records)):
            self.notes.append(f"column '{column.title}' names no depot, so it is not the kind")
            del self.columns["kind"]
            return False
        return column is not None

    def _likely_depots(self) -> set[int]:
        ids = {row: as_text(fields.get("id")) for row, fields in self.records.items()}
        depots = {row for row, id_ in ids.items() if id_ in self.options.depots}
        depots |= {row for row, id_ in ids.items() if _DEPOT_ID.match(id_)}
        if not depots:
            demands = {row: as_text(each.get("demand")) for row, each in self.records.items()}
            idle = {row for row, demand in demands.items() if not demand.strip("0.,")}
            depots = idle if len(idle) == 1 else {row for row in idle if ids[row] == "0"}
        if depots:
            rows = ", ".join(map(str, sorted(depots)))
            self.notes.append(f"no kind column: row {rows} taken as depot")
        return depots

    def _kind(self, row: int) -> bool | None:
        """True for a depot, False for a customer, None for neither."""
        word = cells.tidy(as_text(self.records[row].get("kind"))).casefold()
        if word in _DEPOT_WORDS or word in _CUSTOMER_WORDS:
            return word in _DEPOT_WORDS
        is_flag = "depot" in self.columns["kind"].title.casefold()
        return cells.FLAGS.get(word) if is_flag else None

    def _is_depot_kind(self, row: int) -> bool:
        kind = self._kind(row)
        if kind is None:
            word = as_text(self.records[row]["kind"])
            self._fault(row, "kind", f"'{word}' is neither depot nor customer")
        return bool(kind)

    def _place(
        self, row: int, is_depot: bool, parsers: dict[str, Callable[[Any], Any]], extra: Extra
    ) -> Place:
        fields, values = self.records[row], {}
        for field in parsers.keys() & fields.keys():
            try:
                values[field] = parsers[field](fields[field])
            except ValueError as error:
                self._fault(row, field, str(error))
        required = ["id", *(self.axes if self.options.needs_coordinates else ())]
        for field in required if is_depot else [*required, "demand"]:
            if field in self.columns and field not in fields:
                self._fault(row, field, "the value is missing")
        for axis, field, most in (("x", "lon", 180), ("y", "lat", 90)):
            if field in values:
                values[axis] = values.pop(field)
                if abs(values[axis]) > most:
                    self._fault(row, field, f"{values[axis]:g} is not between -{most} and {most}")
        if is_depot and values.pop("service", 0):
            self._fault(row, "service", "a depot has no service time; use fleet.loading_time")
        place = Place(
            as_text(fields.get("id")) if "id" in self.columns else f"row {row}",
            is_depot,
            extra=extra,
            **values,
        )
        for field, cause in place_faults(place):
            self._fault(row, field, cause)
        return place

    def _check_units(self, places: list[Place]) -> bool:
        """Refuse plain numbers of doubtful unit. Returns whether times are hours of the day."""

        def read(*names: str) -> list[TimeCell]:
            stated = {name: bool(self._unit(name)) for name in names}
            return [
                TimeCell(row, name, fields[name], value, stated[name])
                for (row, fields), place in zip(self.records.items(), places, strict=True)
                for name in names
                if name in fields and (value := getattr(place, name)) and isfinite(value)
            ]

        units = TimeUnits(read(*_TIMES), read("service"))
        for cell, cause in units.ambiguities():
            self._fault(cell.row, cell.field, cause)
        if units.service_is_doubtful:
            self.notes.append(
                "service is in the windows' unit; if in minutes, set input.duration_unit"
            )
        return units.are_hours_of_the_day


def _mark_in(cell: Any) -> str:
    return "," if "," in str(cell) else "."


def _first_day(dates: list[datetime]) -> datetime | None:
    if not dates:
        return None
    if min(dates).year <= 1900:  # a spreadsheet's time cell of 24 hours or more
        return datetime(1899, 12, 31)
    return datetime.combine(min(dates).date(), datetime.min.time())
