"""A component with its validated options, and the blame for what it does wrong."""

import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from metaroute.extension.arrays import as_array
from metaroute.extension.component import Component
from metaroute.extension.kinds import COST_KINDS, LEG_KINDS, TIMETABLE_KINDS
from metaroute.io.grids.frames import Frame
from metaroute.model.errors import InputError
from metaroute.model.extra import NoSuchExtra

LARGEST_ANSWER = 1e250  # of a plugin: sums and multiples of larger ones would overflow


@dataclass(frozen=True, eq=False)
class Choice:
    component: Component
    options: dict[str, Any]

    @property
    def name(self) -> str:
        return self.component.name

    @cached_property
    def arguments(self) -> dict[str, Any]:
        """Its options as it gets them."""
        return {
            name: as_array(value) if self.component.takes_array(name, value) else value
            for name, value in self.options.items()
        }

    @property
    def is_limit(self) -> bool:
        """Whether it answers with how far something is broken, as a timetable may too."""
        return self.component.kind in LEG_KINDS and self.component.kind not in COST_KINDS

    def build(self, run: Any = None) -> Any:
        return self.component.bind(self.arguments, run)

    def build_numeric(
        self, run: Any = None, low: float | None = None, high: float | None = None
    ) -> Callable[..., float]:
        """A plugin's every answer is checked: one NaN would silently disorder a population."""
        function, kind = self.build(run), self.component.kind
        if self.component.trusted:
            return function
        wanted = (
            "a finite number"
            + (f" from {low:g}" if low is not None else "")
            + (f" to {high:g}" if high is not None else f", at most {LARGEST_ANSWER:g} in size")
        )

        def checked(*arguments: Any, **named: Any) -> float:
            try:
                value = function(*arguments, **named)
            except (Exception, SystemExit):
                with blaming([self]):
                    raise
            if value is None and kind in TIMETABLE_KINDS:
                return 0.0
            number = isinstance(value, float | Real) or type(value).__name__ == "bool"
            if (
                not number
                # A limit that compares with an unlimited key holds by an infinite margin.
                or not (abs(value) <= LARGEST_ANSWER or (self.is_limit and value < 0))
                or (low is not None and value < low)
                or (high is not None and value > high)
            ):
                given = f" for {arguments}" if isinstance(arguments[0], Real) else ""
                raise self.component.error(f"returned {value!r:.80}{given}; expected {wanted}")
            return float(value)

        return checked

    def yes_or_no(self, answer: Any) -> bool:
        """None, NaN or an array would otherwise pass for an answer."""
        if not isinstance(answer, Real | np.bool_) or answer not in (True, False):
            raise self.component.error(f"returned {answer!r:.80}; expected True or False")
        return bool(answer)


def choices_in(value: Any) -> Iterator[Choice]:
    """Every choice in a setting, nested ones included."""
    if isinstance(value, Choice):
        yield value
        value = value.options
    if isinstance(value, dict | BaseModel):
        value = list(dict(value).values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from choices_in(item)


def plugins_among(choices: Iterable[Choice]) -> list[Component]:
    return [each.component for each in choices if not each.component.built_in]


def plain(value: Any, show_path: Callable[[Path], str] = str) -> Any:
    """A validated setting as data for YAML or JSON."""
    if isinstance(value, Choice):
        return (
            {"name": value.name, **plain(value.options, show_path)} if value.options else value.name
        )
    if isinstance(value, dict | BaseModel):
        return {key: plain(item, show_path) for key, item in dict(value).items()}
    if isinstance(value, list | tuple):
        return [plain(item, show_path) for item in value]
    if isinstance(value, Path):
        return show_path(value)
    if isinstance(value, Frame):
        return value.data
    return value if value is None or isinstance(value, str | int | float) else repr(value)


@contextmanager
def blaming(choices: Iterable[Choice]) -> Iterator[None]:
    """Turn an exception from inside a plugin into an error with its name, file and line."""
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        owners = {
            code: each.component
            for each in choices
            if not each.component.trusted
            for code in each.component.codes
        }
        frames = [(frame.f_code, line) for frame, line in traceback.walk_tb(error.__traceback__)]
        culprit = next((code for code, _ in reversed(frames) if code in owners), None)
        if culprit is None:
            raise
        line = next(
            line for code, line in reversed(frames) if code.co_filename == culprit.co_filename
        )
        is_extra = isinstance(error, NoSuchExtra)
        cause = str(error) if is_extra else f"raised {type(error).__name__}: {error}"
        raise owners[culprit].error(cause, f"{culprit.co_filename}, line {line}") from error
