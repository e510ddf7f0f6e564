"""Two values in one cell: a window such as 8:00-12:00, or a point such as [3,-4]."""

import re
from typing import Any

from metaroute.io.grids.cells import tidy
from metaroute.io.grids.dates import as_date

_DATE = re.compile(r"\d{4}-\d\d-\d\d(?![\d:.,])")
_DATES_DASH = "\0"  # stands in for the dashes of a date, which separate nothing
_PLAIN_SEPARATORS = (";", r"\s(?:to|bis)\s|[~至到]|\.\.", r",\s")
_BETWEEN_WINDOWS = ("[;|/&、]", r"\s(?:and|or)\s", r",\s", ",", r"(?<=\d)\s+(?=\d)")
# A dash separates only where it follows a value. After a comma, a dash or nothing, it is a minus.
_AFTER_VALUE = r"(?:(?<=[^\s,\-eE])|(?<=\D[eE]))"
_WINDOW_DASH = rf"{_AFTER_VALUE}\s*-"
_POINT_DASH = rf"{_AFTER_VALUE}(?:-|\s+-\s)"
_TIME = re.compile(r"\d[\d:.h\0]*(?:[ T]\d\d:[\d:]+)?")
_SINGLE = re.compile(r"(?i)[+-]?\d[\d:]*([.,]\d+)?( ?[ap]\.?m\.?)?")
_HALF_OF_DAY = re.compile(r"(?i)[ap]\.?m\.?$")


def _bare(cell: Any) -> tuple[str, bool]:
    text = re.sub("[–—‐‑]", "-", tidy(str(cell)))
    text = _DATE.sub(lambda date: date[0].replace("-", _DATES_DASH), text)
    bracketed = len(text) > 1 and text[0] in "[(" and text[-1] in "])"
    return text[1:-1].strip() if bracketed else text, bracketed


def _split(text: str, separators: list[str]) -> tuple[str, str] | None:
    for separator in separators:
        ends = [each.strip().replace(_DATES_DASH, "-") for each in re.split(separator, text)]
        if len(ends) == 2:
            return ends[0], ends[1]
    return None


def is_single(cell: Any) -> bool:
    """One number, time or date."""
    return not isinstance(cell, str) or bool(as_date(cell) or _SINGLE.fullmatch(tidy(cell)))


def point(cell: Any) -> tuple[str, str]:
    """Its two numbers, still as text."""
    ends = _split(_bare(cell)[0], [*_PLAIN_SEPARATORS, _POINT_DASH, r"\s+", ","])
    if not ends or not all(ends):
        raise ValueError(f"'{cell}' is not two coordinates; write them as [5,18]")
    return ends


def windows(cell: Any) -> list[tuple[str, str]]:
    """The ends of each of '8:00-12:00; 14:00-18:00' or '[8,12] [14,18]', or of a single one."""
    text = _bare(cell)[0]
    has_two_ranges = len(re.findall(rf"{_WINDOW_DASH}|[~至]|\sto\s", text)) > 1
    has_brackets = re.search(r"[\])].*[\[(]", text)
    if len(_TIME.findall(text)) < 4 or not (has_two_ranges or has_brackets):
        return [window_ends(cell)]
    if has_brackets:
        return list(map(window_ends, re.findall(r"[\[(][^][()]*[\])]", tidy(str(cell)))))
    for separator in _BETWEEN_WINDOWS:
        parts = [each for each in re.split(separator, text) if each.strip()]
        if len(parts) > 1 and all(len(_TIME.findall(each)) == 2 for each in parts):
            return [window_ends(each.replace(_DATES_DASH, "-")) for each in parts]
    raise ValueError(f"'{cell}' is not a list of windows; write it as 8:00-12:00; 14:00-18:00")


def window_ends(cell: Any) -> tuple[str, str]:
    """The two ends of '[8,12]' or '8:00-12:00', still as text. An empty end is open."""
    text, bracketed = _bare(cell)
    commas = [",", r"\s+"] if bracketed else [","] if ":" in text else []
    ends = _split(text, [*_PLAIN_SEPARATORS, _WINDOW_DASH, *commas, "^-"])
    if not ends:
        raise ValueError(f"'{cell}' is not a window; write it as [8,12] or 8:00-12:00")
    if _HALF_OF_DAY.search(ends[1]) and ends[0] and not _HALF_OF_DAY.search(ends[0]):
        raise ValueError(f"'{cell}' is ambiguous: write AM or PM at both ends")
    return ends
