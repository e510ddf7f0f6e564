"""Whether a table's plain numbers of time can be trusted to mean hours."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from metaroute.io.cells import is_plain_number

_LONGEST_CLOCK = 72.0  # hours; larger plain times are in some other unit
_LONGEST_PLAIN_SERVICE = 4.0  # hours; more, beside clock times, was probably meant as minutes
_QUARTERS = {"15", "30", "45"}


class TimeCell(NamedTuple):
    row: int
    field: str
    cell: Any
    value: float
    has_stated_unit: bool  # by its column's title or by an option

    @property
    def is_plain(self) -> bool:
        return not self.has_stated_unit and is_plain_number(self.cell)


class TimeUnits:
    def __init__(self, times: list[TimeCell], services: list[TimeCell]) -> None:
        self._plain_times = [each for each in times if each.is_plain]
        self._large_times = [each for each in self._plain_times if abs(each.value) > _LONGEST_CLOCK]
        self._long_services = [
            each for each in services if each.is_plain and each.value > _LONGEST_PLAIN_SERVICE
        ]
        self._some_in_hours = not all(each.is_plain for each in (*times, *services))
        looks_like_a_day = bool(times) and not self._large_times
        self.are_hours_of_the_day = looks_like_a_day and not self._long_services
        self.service_is_doubtful = looks_like_a_day and bool(self._long_services)

    def ambiguities(self) -> Iterator[tuple[TimeCell, str]]:
        """Each with the option that settles it."""
        if self._some_in_hours and self._large_times:
            cause = "the unit of plain times is ambiguous; set input.time_unit to hours or minutes"
            yield self._large_times[0], cause
        if self._some_in_hours and self._long_services:
            cause = "is ambiguous beside clock times; set input.duration_unit to minutes or hours"
            yield self._long_services[0], f"{self._long_services[0].value:g} {cause}"
        typed = [each for each in self._plain_times if isinstance(each.cell, str)]
        matches = [re.fullmatch(r"\d\d?\.(\d\d)", each.cell.strip()) for each in typed]
        fractions = {match[1] if match else "other" for match in matches}
        if fractions & _QUARTERS and fractions <= {"00", *_QUARTERS}:
            cause = "times like 8.30 are ambiguous; write 8:30, or set input.time_unit to hours"
            yield typed[0], cause
