"""What a user can say to settle how a file is read."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from metaroute.io.grids.cells import HHMM


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None
    time_unit: str | None = None
    duration_unit: str | None = None
    travel_time_unit: str | None = None
    day_starts: float | None = None
    several_windows: bool | None = None
    columns: dict[str, str] = field(default_factory=dict)
    depots: Path | tuple[dict[str, Any], ...] = ()  # that the table lacks: a file, or their cells
    fleets_depots: tuple[str, ...] = ()  # ids, for a table that marks none
    needs_coordinates: bool = True
    hours_by: str = ""  # the setting that is in hours, if one is
    speed: float | None = None  # if times come from it
    load_kinds: tuple[str, ...] = ()  # the columns that the fleet's capacities name
    asked_for: tuple[str, ...] = ()  # of the fields that count only if the config says so
    may_lack_asked: bool = False  # as a table of further orders may
    has_stations: bool = False

    @property
    def plain_durations(self) -> str | None:
        """Their unit, where no column's title gives one."""
        return self.duration_unit or ("minutes" if self.time_unit == HHMM else self.time_unit)
