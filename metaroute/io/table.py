"""A table of places, as an instance."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from itertools import islice
from math import isclose, isfinite
from operator import ne
from typing import Any

from metaroute.io import cells, limits, nights, pairs
from metaroute.io.cells import CellParser, as_text, is_blank
from metaroute.io.degrees import degrees_note
from metaroute.io.depots import DepotFinder
from metaroute.io.extra_columns import ExtraColumns
from metaroute.io.headers import Column, HeaderReader, load_field, near_field_hint
from metaroute.io.options import ReadOptions
from metaroute.io.sheets import Sheet
from metaroute.io.time_units import TimeCell, TimeUnits
from metaroute.model.checks import place_faults
from metaroute.model.errors import InputError, refuse
from metaroute.model.extra import Extra
from metaroute.model.instance import Instance, Place

_NUMBERS = ("x", "y", "lat", "lon", "demand", "early_rate", "late_rate", "alpha", "pickup", "prize")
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
    "lat_lon": ("lat", "lon"),
    "lon_lat": ("lon", "lat"),
}
_SLOWEST_SPEED = 5.0  # in km or miles an hour; less is per minute or second
_TOTAL_WORDS = {"total", "totals", "sum", "grand total", "summe", "合计", "总计"}

Fields = dict[str, Any]


def read_table(sheet: Sheet, name: str, options: ReadOptions, headers: HeaderReader) -> Instance:
    return _Table(sheet, options, headers).instance(name)


class _Table:
    def __init__(self, sheet: Sheet, options: ReadOptions, headers: HeaderReader) -> None:
        self.sheet, self.options = sheet, options
        self.columns = headers.columns(sheet.header, sheet.source)
        self.notes = list(sheet.notes)
        self.problems: list[tuple[int, str]] = []
        rows = list(islice(sheet.rows, limits.PLACES + 1))
        limits.check_places(len(rows), sheet.source)
        rows = [(number, row) for number, row in rows if not self._is_aside(number, row)]
        others = range(1, len(options.load_kinds))
        self.other_loads = {
            each: [load_field(each, at) for at in others] for each in ("demand", "pickup")
        }
        self.numbers = (*_NUMBERS, *self.other_loads["demand"], *self.other_loads["pickup"])
        self.geographic = bool({"lat", "lon", "lat_lon", "lon_lat"} & self.columns.keys())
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
        self.ids = {
            row: as_text(fields.get("id")) if "id" in self.columns else f"row {row}"
            for row, fields in self.records.items()
        }
        depots = self._depot_rows()
        as_typed = [
            self._place(row, row in depots, parsers, extra)
            for row, extra in zip(self.records, self._extras(), strict=True)
        ]
        units = self._checked_units(as_typed)
        places = self._across_midnight(as_typed, units)
        self._check_places(places, units)
        refuse(problem for _, problem in sorted(self.problems, key=lambda each: each[0]))
        if not self.geographic and "x" in self.columns and self.options.needs_coordinates:
            self.notes += degrees_note(places, self.columns["x"], self.columns["y"])
        return Instance(
            name,
            tuple(places),
            settings={"model": {"windows": "mixed"}} if any(each.hard for each in places) else {},
            geographic=self.geographic,
            clock=units.are_hours_of_the_day,
            in_hours=bool(units.hours_by),
            is_night=places != as_typed,
            load_kinds=self.options.load_kinds,
            notes=tuple(self.notes),
        )

    def _across_midnight(self, places: list[Place], units: TimeUnits) -> list[Place]:
        day_starts = self.options.day_starts
        if day_starts is None and not units.has_clock_times:
            return places
        day_starts = nights.start_of_day(places) if day_starts is None else day_starts
        moved = [nights.in_one_day(place, day_starts) for place in places]
        if count := sum(map(ne, moved, places)):
            self.notes.append(f"the day crosses midnight: 1:00 is read as 25:00, in {count} row(s)")
        return moved

    def _check_places(self, places: list[Place], units: TimeUnits) -> None:
        first_rows: dict[str, int] = {}
        for row, place in zip(self.records, places, strict=True):
            for field, cause in place_faults(place):
                may_be_night = units.are_hours_of_the_day and place.earliest > place.latest
                advice = "; if it crosses midnight, set input.day_starts, such as 12:00"
                self._fault(row, field, cause + advice * (may_be_night and field == "latest"))
            if place.id and first_rows.setdefault(place.id, row) != row:
                self._fault(
                    row, "id", f"duplicate id '{place.id}', as in row {first_rows[place.id]}"
                )

    def _fault(self, row: int, field: str | None, cause: str) -> None:
        column = f", column '{self.columns[field].title}'" if field in self.columns else ""
        self.problems.append((row, f"{self.sheet.source}, row {row}{column}: {cause}"))

    def _is_aside(self, number: int, row: list[Any]) -> bool:
        """A repeated header, a ruled line, or a comment."""
        filled = [text for cell in row if (text := as_text(cell))]
        if len(filled) == 1 and filled[0].startswith("# "):
            self.notes.append(f"skipped row {number}, a comment")
            return True
        is_rule = all(len(text) > 2 and not text.strip("-=:+") for text in filled)
        return row == self.sheet.header or is_rule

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
                split = pairs.window_ends if _PAIRS[field][0] in _TIMES else pairs.point
                ends = zip(_PAIRS[field], split(cell), strict=True)
                fields |= {end: text for end, text in ends if text}
            except ValueError as error:
                self._fault(number, field, str(error))
                fields |= dict.fromkeys(_PAIRS[field] if split is pairs.point else (), 0.0)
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
                f"{self.sheet.source}: no column for {' and '.join(missing)} among"
                f" {', '.join(map(as_text, self.sheet.header[:30]))}. Name it, as in columns:"
                f" {{{missing[0]}: TITLE}}, or give a matrix as travel.distances"
            )
        if not self.records:
            raise InputError(f"{self.sheet.source}: has no rows below its header")
        if "demand" not in self.columns:
            self.notes.append("no demand column: every demand is 0")

    def _cells(self, *fields: str) -> list[Any]:
        return [each[field] for each in self.records.values() for field in fields if field in each]

    def _parsers(self) -> dict[str, Callable[[Any], Any]]:
        numeric = self._cells(*self.numbers, *_TIMES, "service")
        dates = [moment for cell in self._cells(*_TIMES) if (moment := cells.as_date(cell))]
        base = CellParser(self.sheet.decimal(numeric, self.options), first_day=_first_day(dates))
        parsers: dict[str, Callable[[Any], Any]] = dict.fromkeys(self.numbers, base.number)
        # No latitude is in the thousands, so 51.507 and 51,507 can only be decimals.
        parsers["lat"] = parsers["lon"] = lambda cell: CellParser(_mark_in(cell)).number(cell)
        for field in _TIMES:
            parsers[field] = replace(base, time_unit=self._unit(field) or "hours").time
        parsers["service"] = replace(base, duration_unit=self._unit("service") or "hours").duration
        return parsers | {"hard": cells.flag, "owner": as_text, "skills": cells.names}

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
            f"0{mark}5"
            for mark in cells.decimal_marks(self._cells(*self.numbers, *_TIMES, "service"))
        ]

    def _unit(self, field: str) -> str | None:
        """What plain numbers in a column of times are said to mean."""
        column: Column | None = self.columns.get(field)
        own_option = self.options.duration_unit if field == "service" else None
        common = self.options.plain_durations if field == "service" else self.options.time_unit
        return own_option or (column.unit if column else None) or common

    def _depot_rows(self) -> set[int]:
        finder = DepotFinder(self.records, self.ids)
        depots = finder.rows(self.columns.get("kind"), self.options.depots, "id" in self.columns)
        self.notes += finder.notes
        for row, cause in finder.faults.items():
            self._fault(row, "kind", cause)
        if finder.ignores_kind:
            del self.columns["kind"]  # it is then a column like any other
        if not depots:
            cause = (
                "no depot: write depot in a kind column, or name its id, as in"
                f" fleet.depot: {next(iter(self.ids.values()), '')}"
            )
            self.problems.append((0, f"{self.sheet.source}: {cause}"))
        elif len(depots) == len(self.records):
            self.problems.append((0, f"{self.sheet.source}: has no customers"))
        return depots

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
        loads = [] if is_depot or "pickup" in fields else ["demand", *self.other_loads["demand"]]
        for field in required + loads:
            if field in self.columns and field not in fields:
                self._fault(row, field, "the value is missing")
        for name, own_fields in self.other_loads.items():
            values[f"other_{name}s"] = tuple(values.pop(each, 0.0) for each in own_fields)
        for axis, field, most in (("x", "lon", 180), ("y", "lat", 90)):
            if field in values:
                values[axis] = values.pop(field)
                if abs(values[axis]) > most:
                    self._fault(row, field, f"{values[axis]:g} is not between -{most} and {most}")
        if is_depot and values.pop("service", 0):
            cause = "a depot has no service time; empty this cell, and set fleet.loading_time"
            self._fault(row, "service", cause)
        return Place(self.ids[row], is_depot, extra=extra, **values)

    def _checked_units(self, places: list[Place]) -> TimeUnits:
        """Refuse plain numbers of doubtful unit."""

        def read(*names: str) -> list[TimeCell]:
            stated = {name: bool(self._unit(name)) for name in names}
            return [
                TimeCell(row, name, fields[name], value, stated[name])
                for (row, fields), place in zip(self.records.items(), places, strict=True)
                for name in names
                if name in fields and (value := getattr(place, name)) and isfinite(value)
            ]

        hours_by = self.options.hours_by
        if self.geographic and (self.options.speed or 0) >= _SLOWEST_SPEED:
            hours_by = hours_by or "travel.speed, which is per hour"
        units = TimeUnits(read(*_TIMES), read("service"), hours_by)
        for cell, cause in units.ambiguities():
            self._fault(cell.row, cell.field, cause)
        if units.service_is_doubtful:
            self.notes.append(
                "service is in the windows' unit; if in minutes, set input.duration_unit"
            )
        return units


def _mark_in(cell: Any) -> str:
    return "," if "," in str(cell) else "."


def _first_day(dates: list[datetime]) -> datetime | None:
    if not dates:
        return None
    if min(dates).year <= 1900:  # a spreadsheet's time cell of 24 hours or more
        return datetime(1899, 12, 31)
    return datetime.combine(min(dates).date(), datetime.min.time())
