"""A row for each generation."""

from typing import Any

from deap.tools import Logbook

_MOST_ROWS = 200_000  # hours of small generations would fill the memory


def add_row(logbook: Logbook, **row: Any) -> None:
    if len(logbook) >= _MOST_ROWS:
        spacing = -(-2 * row["generation"] // _MOST_ROWS)
        logbook[:] = {each["generation"] // spacing: each for each in logbook}.values()
    logbook.record(**row)
