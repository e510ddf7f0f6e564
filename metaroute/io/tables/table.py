"""A table of places, as an instance."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from itertools import islice
from math import isclose, isfinite
from operator import ne
from typing import Any

from metaroute.io import limits
from metaroute.io.grids import cells, dates, pairs
from metaroute.io.grids.cells import CellParser, as_text, is_blank
from metaroute.io.grids.sheets import Sheet
from metaroute.io.options import ReadOptions
from metaroute.io.tables import nights
from metaroute.io.tables.column_advice import guesses
from metaroute.io.tables.degrees import degrees_note
from metaroute.io.tables.depots import DepotFinder
from metaroute.io.tables.extra_columns import ExtraColumns
from metaroute.io.tables.given_depots import DepotRow, GivenDepot, as_row, given_depots
from metaroute.io.tables.headers import PAIRS, Column, HeaderReader, load_field
from metaroute.io.tables.several_windows import NumberedWindows, parsed_windows, spanning
from metaroute.io.tables.time_units import TimeCell, TimeUnits
from metaroute.model.checks import place_faults
from metaroute.model.errors import InputError, refuse
from metaroute.model.extra import Extra
from metaroute.model.instance import Instance, Place

_NUMBERS = (
    *("x", "y", "lat", "lon", "demand", "early_rate", "late_rate", "alpha", "pickup", "prize"),
    *("opening_cost", "depot_capacity"),
)
_NAMES = ("owner", "deliver_to", "group", "way")  # kept as they are written
_TIMES = (
    "earliest",
    "latest",
    "preferred_start",
    "preferred_end",
    "hard_earliest",
    "hard_latest",
    "release",
)
# The sign of the infinity that means what an empty cell does.
_OPEN_ENDS = dict.fromkeys(_TIMES, -1) | dict.fromkeys(
    ("latest", "preferred_end", "hard_latest", "prize", "depot_capacity"), 1
)
_SLOWEST_SPEED = 5.0  # in km or miles an hour; less is per minute or second

Fields = dict[str, Any]


def read_table(sheet: Sheet, name: str, options: ReadOptions, headers: HeaderReader) -> Instance:
    return _Table(sheet, options, headers).instance(name)


class _Table:
    def __init__(self, sheet: Sheet, options: ReadOptions, headers: HeaderReader) -> None:
        self.sheet, self.options, self.headers = sheet, options, headers
        self.given: dict[int, DepotRow] = {}  # the depots of the config
        self.titles = list(sheet.header)  # with any further ones of theirs
        self.notes = list(sheet.notes)
        self.problems: list[tuple[int, str]] = []
        rows = list(islice(sheet.rows, limits.PLACES + 1))
        limits.check_places(len(rows), sheet.source)
        rows = [(number, row) for number, row in rows if not self._is_aside(number, row)]
        depots = given_depots(options)
        theirs = [as_text(title) for each in depots for title in each.cells if title]
        self.columns = headers.columns(
            sheet.header, sheet.source, partial(_is_single, rows), theirs
        )
        self.numbered = NumberedWindows(sheet.header, self.columns, options.several_windows)
        self.columns |= self.numbered.firsts
        self.notes += self.numbered.notes
        others = range(1, len(options.load_kinds))
        self.other_loads = {
            each: [load_field(each, at) for at in others] for each in ("demand", "pickup")
        }
        self.numbers = (*_NUMBERS, *self.other_loads["demand"], *self.other_loads["pickup"])
        self.geographic = bool({"lat", "lon", "lat_lon", "lon_lat"} & self.columns.keys())
        self.axes = ("lon", "lat") if self.geographic else ("x", "y")
        self.rows = dict(rows)
        self.records = {number: self._fields(number, row) for number, row in rows}
        self._add_given_depots(depots)
        for pair, ends in PAIRS.items():
            if pair in self.columns:
                self.columns |= dict.fromkeys(ends, self.columns[pair])
        self._check_cut_off(rows)

    def _add_given_depots(self, depots: list[GivenDepot]) -> None:
        """They come first, with numbers below those of any row."""
        records = dict[int, Fields]()
        for number, depot in enumerate(depots, -len(depots) - 1):
            self.given[number] = own = as_row(depot, self.titles, self.columns, self.headers)
            self.rows[number], fields = own.row, self._filled(number, own.fields)
            records[number] = {"id": f"depot {len(records) + 1}"} | fields
        self.records = records | self.records

    def instance(self, name: str) -> Instance:
        self._check_columns()
        parsers = self._parsers()
        self._drop_totals(parsers["demand"])
        self.ids = {
            row: as_text(fields.get("id"))
            if "id" in self.columns or row in self.given
            else f"row {row}"
            for row, fields in self.records.items()
        }
        depots = self._depot_rows()
        as_typed = [
            self._place(row, row in depots, parsers, extra)
            for row, extra in zip(self.records, self._extras(), strict=True)
        ]
        units = self._checked_units(as_typed)
        in_order = self._across_midnight(as_typed, units)
        places = list(map(spanning, in_order))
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
            is_night=in_order != as_typed,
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
                self._fault(
                    row, field, cause + (advice if may_be_night and field == "latest" else "")
                )
            if place.id and first_rows.setdefault(place.id, row) != row:
                other = first_rows[place.id]
                first = self.given[other].where if other in self.given else f"row {other}"
                self._fault(row, "id", f"duplicate id '{place.id}', as in {first}")

    def _fault(self, row: int, field: str | None, cause: str) -> None:
        where = f"{self.sheet.source}, row {row}"
        titles = {name: each.title for name, each in self.columns.items()}
        if depot := self.given.get(row):
            where, titles = depot.where, titles | depot.titles
        column = f", column '{titles[field]}'" if field in titles else ""
        self.problems.append((row, f"{where}{column}: {cause}"))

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
            if not any(map(cells.is_total, fields.values())):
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
        given = {field: row[x.index] for field, x in self.columns.items() if x.index < len(row)}
        fields = self._filled(number, given)
        try:
            if further := [*fields.get("windows", ()), *self.numbered.further(row)]:
                fields["windows"] = further
        except ValueError as error:
            self._fault(number, None, str(error))
        return fields

    def _filled(self, number: int, given: Fields) -> Fields:
        """Without the empty cells, and with each pair as its two ends."""
        fields = {}
        for field, cell in given.items():
            if not as_text(cell) or (field not in ("id", *_NAMES) and is_blank(cell)):
                continue
            if field in ("id", "kind", "skills", *_NAMES) and (cause := cells.error_in(cell)):
                self._fault(number, field, cause)  # the parsers of the others refuse it
            if field not in PAIRS:
                fields[field] = cell
                continue
            is_point = PAIRS[field][0] not in _TIMES
            try:
                split = pairs.point if is_point else pairs.window_ends
                first, *further = pairs.windows(cell) if field == "window" else [split(cell)]
                fields |= {end: text for end, text in zip(PAIRS[field], first, strict=True) if text}
                fields |= {"windows": further} if further else {}
            except ValueError as error:
                self._fault(number, field, str(error))
                fields |= dict.fromkeys(PAIRS[field] if is_point else (), 0.0)
        return {
            field: cell
            for field, cell in fields.items()
            if field not in _OPEN_ENDS or not cells.is_infinite(cell, _OPEN_ENDS[field])
        }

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
            known = {field: column.index for field, column in self.columns.items()}
            rows = [row for number, row in self.rows.items() if number not in self.given]
            line = self.headers.adviser.line(guesses(self.sheet.header, rows, known))
            raise InputError(
                f"{self.sheet.source}: no column for {' and '.join(missing)} among"
                f" {', '.join(map(as_text, self.sheet.header[:30]))}. Name it under columns, or"
                " give a matrix as travel.distances"
                + (f". If these are right, set {line}" if line else "")
            )
        if len(self.records) == len(self.given):
            raise InputError(f"{self.sheet.source}: has no rows below its header")
        if "demand" not in self.columns:
            self.notes.append("no demand column: every demand is 0")

    def _cells(self, *fields: str) -> list[Any]:
        return [each[field] for each in self.records.values() for field in fields if field in each]

    def _parsers(self) -> dict[str, Callable[[Any], Any]]:
        numeric = self._cells(*self.numbers, *_TIMES, "service")
        first_day = dates.first_day(list(filter(None, map(dates.as_date, self._cells(*_TIMES)))))
        base = CellParser(self.sheet.decimal(numeric, self.options), first_day=first_day)
        parsers: dict[str, Callable[[Any], Any]] = dict.fromkeys(self.numbers, base.number)
        # No latitude is in the thousands, so 51.507 and 51,507 can only be decimals.
        parsers["lat"] = parsers["lon"] = lambda cell: CellParser(_mark_in(cell)).number(cell)
        for field in _TIMES:
            parsers[field] = replace(base, time_unit=self._unit(field) or "hours").time
        parsers["service"] = replace(base, duration_unit=self._unit("service") or "hours").duration
        parsers["windows"] = partial(parsed_windows, parsers["earliest"], parsers["latest"])
        texts = dict.fromkeys(_NAMES, as_text)
        return parsers | texts | {"hard": cells.flag, "skills": cells.names}

    def _extras(self) -> list[Extra]:
        used = {each.index for each in self.columns.values()} | self.numbered.indices
        columns = ExtraColumns(self.titles, used)
        self.notes += columns.note(lambda title: self.headers.hint(title, self.columns))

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
        own = {row: fields for row, fields in self.records.items() if row not in self.given}
        finder, kind = DepotFinder(own, self.ids, self.options), self.columns.get("kind")
        if self.given:
            depots = finder.marked_rows(kind) | set(self.given)
        else:
            depots = finder.rows(kind, self.options.fleets_depots, "id" in self.columns)
        self.stations = finder.stations
        self.notes += finder.notes
        for row, cause in finder.faults.items():
            self._fault(row, "kind", cause)
        if finder.ignores_kind:
            del self.columns["kind"]  # it is then a column like any other
        if not depots:
            self.problems.append((0, f"{self.sheet.source}: {self._lack_of_depot(finder.idle)}"))
        elif len(depots | self.stations) == len(self.records):
            self.problems.append((0, f"{self.sheet.source}: has no customers"))
        return depots

    def _lack_of_depot(self, idle: list[int]) -> str:
        """Only a row without demand can be one."""
        first = next(iter(self.records.values()))
        axes = [f", {x}: {as_text(first[x]).replace(',', '.')}" for x in self.axes if x in first]
        ways = [
            f"set depots: [{{id: Depot{''.join(axes)}}}]" + (" with its position" if axes else "")
        ]
        if idle:
            ways.append("write depot in a kind column")
            ways.append(f"name its id, as in fleet.depot: {self.ids[idle[0]]}")
        named = self.options.fleets_depots
        unknown = f" (fleet.depot names '{named[0]}', which is no id)" if named else ""
        return f"no depot{unknown}: {'; or '.join(ways)}"

    def _place(
        self, row: int, is_depot: bool, parsers: dict[str, Callable[[Any], Any]], extra: Extra
    ) -> Place:
        fields, values = self.records[row], {}
        for field in parsers.keys() & fields.keys():
            try:
                values[field] = parsers[field](fields[field])
            except ValueError as error:
                self._fault(row, field, cells.error_in(fields[field]) or str(error))
        required = ["id", *(self.axes if self.options.needs_coordinates else ())]
        is_delivery = "deliver_to" in self.columns and "deliver_to" not in fields
        may_be_empty = is_depot or row in self.stations or "pickup" in fields or is_delivery
        loads = [] if may_be_empty else ["demand", *self.other_loads["demand"]]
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
            self.notes.append(
                f"the service time of depot {self.ids[row]} is ignored; for time spent there before"
                " each trip, set fleet.loading_time"
            )
        values |= {"is_station": row in self.stations, "row": max(0, row)}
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


def _is_single(rows: list[tuple[int, list[Any]]], index: int) -> bool:
    """Whether the column holds something, and no cell of it holds two values."""
    filled = [row[index] for _, row in rows if index < len(row) and not is_blank(row[index])]
    return bool(filled) and all(map(pairs.is_single, filled))


def _mark_in(cell: Any) -> str:
    return "," if "," in str(cell) else "."
