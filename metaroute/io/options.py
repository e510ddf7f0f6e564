"""What a user can say to settle how a file is read."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class ReadOptions:
    encoding: str | None = None
    decimal: str | None = None  # "point" or "comma"
    sheet: str | None = None
    time_unit: str | None = None
    duration_unit: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    depots: tuple[str, ...] = ()  # those the fleet names, for a table with no `kind` column
    needs_coordinates: bool = True
