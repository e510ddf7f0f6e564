"""Advice on `columns`. It is tried on the file first, and not given if it would fail."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from metaroute.io.grids.cells import as_text, is_plain_number, title_words
from metaroute.model.errors import InputError

Mapping = dict[str, str | int]  # from field to title or number

_MOST_TRIALS = 12
_QUESTIONS = ("set input.", "set depots:")  # a problem that says how to settle it is no failure
_WORDS = {
    "lat": "lat latitude latitud",
    "lon": "lon lng long longitude longitud",
    "x": "x",
    "y": "y",
}


def columns_line(**titles: str | int) -> str:
    """The setting that maps these fields, as YAML that can be pasted."""
    quoted = {
        field: title
        if re.fullmatch(r"\w+( \w+)*", str(title))
        else json.dumps(title, ensure_ascii=False)
        for field, title in titles.items()
    }
    return f"columns: {{{', '.join(f'{field}: {title}' for field, title in quoted.items())}}}"


class Adviser:
    """`read` reads the file again with further columns. Without it, there is no advice."""

    def __init__(self, read: Callable[[dict[str, str]], object] | None = None) -> None:
        self._read, self._trials = read, 0

    def line(self, candidates: Iterable[Mapping], only_in: Sequence[str] = ()) -> str:
        """The first that works, or nothing. With `only_in`, other columns may still have faults."""
        for mapping in candidates:
            if self._read and self._trials < _MOST_TRIALS and self._works(mapping, only_in):
                return columns_line(**mapping)
        return ""

    def _works(self, mapping: Mapping, only_in: Sequence[str]) -> bool:
        self._trials += 1
        try:
            if self._read:
                self._read({field: str(title) for field, title in mapping.items()})
        except InputError as error:
            faults = [each for each in error.problems if not any(x in each for x in _QUESTIONS)]
            if only_in:
                faults = [each for each in faults if any(f"'{x}'" in each for x in only_in)]
            return not faults
        return True


def guesses(titles: list[Any], rows: list[list[Any]], known: dict[str, int]) -> Iterator[Mapping]:
    """For a table whose coordinates were not found. `known` has the columns that were."""
    free = [at for at in range(len(titles)) if at not in known.values()]

    def cells(at: int) -> list[Any]:
        return [row[at] for row in rows if at < len(row) and as_text(row[at])]

    def named(**columns: int) -> Mapping:
        texts = list(map(as_text, titles))
        is_own = [bool(x) and texts.count(x) == 1 and not is_plain_number(x) for x in texts]
        return {field: texts[at] if is_own[at] else at + 1 for field, at in columns.items()}

    numeric = [at for at in free if cells(at) and all(map(is_plain_number, cells(at)))]
    has_ids = 0 in free and "id" not in known and (0 not in numeric or _counts_up(cells(0)))
    ids, numeric = {"id": 0} if has_ids else {}, [at for at in numeric if at or not has_ids]
    for axes in (("lat", "lon"), ("x", "y")):
        told = {x: [at for at in numeric if _tells(titles[at], x)] for x in axes if x not in known}
        if told and all(told.values()):
            yield named(**{axis: columns[0] for axis, columns in told.items()})
    wanted = [field for field in ("x", "y", "demand") if field not in known]
    for count in range(len(wanted), len({"x", "y"} - known.keys()) - 1, -1):
        if len(numeric) >= count:
            yield named(**ids, **dict(islice(zip(wanted, numeric, strict=False), count)))


def _counts_up(cells: list[Any]) -> bool:
    texts = [as_text(each).removesuffix(".0") for each in cells]
    return all(map(str.isdigit, texts)) and sorted(set(map(int, texts))) == list(map(int, texts))


def _tells(title: Any, axis: str) -> bool:
    return not title_words(title).isdisjoint(_WORDS[axis].split())
