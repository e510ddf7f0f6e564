"""Options that a config gives as a list of numbers or as a file, and a plugin gets as an array."""

from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

import numpy as np
from pydantic import BeforeValidator

from metaroute.io.grids.numbers import read_numbers

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")


def names_an_array(hint: Any) -> bool:
    own = getattr(get_origin(hint) or hint, "__name__", "")
    return own in ("ndarray", "NDArray") or any(map(names_an_array, get_args(hint)))


def holds_numbers(value: Any) -> bool:
    """Whether it is a list of numbers, rows of one length, or the path of a table."""
    if isinstance(value, Path):
        return value.suffix.lower() in _TABLE_SUFFIXES
    try:
        return isinstance(value, list | tuple) and np.array(value).dtype.kind in "biuf"
    except ValueError:
        return False


def as_array(value: Any) -> Any:
    if isinstance(value, Path):
        return read_numbers(value)
    return None if value is None else np.array(value)


def _as_a_config_has_it(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    return Path(value) if isinstance(value, str) and holds_numbers(Path(value)) else value


def _as_numbers(value: Any) -> Any:
    value = Path(value) if isinstance(value, str) else _as_a_config_has_it(value)
    if not (value is None or isinstance(value, Path) or holds_numbers(value)):
        raise ValueError(
            f"{value!r:.80} is not valid; expected a list of numbers, a list of such lists of one"
            " length, or the path of a table"
        )
    return value


Numbers = Annotated[Any, BeforeValidator(_as_numbers)]
PerhapsNumbers = Annotated[Any, BeforeValidator(_as_a_config_has_it)]
