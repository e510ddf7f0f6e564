"""Which column of a table holds what."""

import json
import re
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from metaroute.io.cells import UNIT_WORDS, as_text, is_plain_number, tidy
from metaroute.io.options import ReadOptions
from metaroute.io.synonyms import FIELDS, MEANINGS, NAMED_BY_USER, OPT_IN, TELLING_PARTS
from metaroute.model.errors import refuse, suggest

_OTHER_UNITS = {"kg", "t", "tons", "km", "deg", "吨", "千克", "公斤", "公里", "千米", "件", "箱"}
_RIVALS = (
    (("x", "y", "coordinates"), ("lat", "lon", "lat_lon", "lon_lat")),
    (("lat", "lon"), ("lat_lon", "lon_lat")),
    (("lat_lon",), ("lon_lat",)),
    (("x", "y"), ("coordinates",)),
    (("earliest", "latest"), ("window",)),
    (("preferred_start", "preferred_end"), ("preferred",)),
)


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    unit: str | None  # of time, if the title gives one
    rank: int


def _key(title: Any) -> str:
    return re.sub(r"[^\w*]|_", "", tidy(as_text(title)).casefold())


def _name_and_unit(title: Any) -> tuple[str, str | None]:
    """'Service time (min)' is 'servicetime' in minutes; 'Demand [kg]' is 'demand'."""
    text = tidy(as_text(title)).casefold()
    if _key(text) not in MEANINGS:
        bracketed = re.fullmatch(r"(.+?)[(\[](?:in )?(.*)[)\]]", text, re.DOTALL)
        if bracketed:
            return _key(bracketed[1]), UNIT_WORDS.get(_key(bracketed[2]))
        suffixed = re.fullmatch(r"(.+?)(?:[ _]in)?[ _/,-]+(\w+)", text)
        if suffixed and suffixed[2] in UNIT_WORDS.keys() | _OTHER_UNITS:
            return _key(suffixed[1]), UNIT_WORDS.get(suffixed[2])
    return _key(text), None


class HeaderReader:
    """`mapping` is the user's `columns:`, from field to title or from title to field.

    A number that is no title counts the columns from 1.
    """

    def __init__(self, options: ReadOptions) -> None:
        unasked = OPT_IN.keys() - set(options.asked_for)
        pairs = [
            (a, b) if (a in FIELDS and a not in unasked) or b not in FIELDS else (b, a)
            for a, b in options.columns.items()
        ]
        refuse(
            f"columns: no field '{a}'; {suggest(a, FIELDS)}" for a, _ in pairs if a not in FIELDS
        )
        self._absent = {field for field, title in pairs if not title} | unasked
        self._asked_for, self._kinds = options.asked_for, options.load_kinds
        loads = {
            load_field("demand", at): kind
            for at, kind in enumerate(self._kinds)
            if at or kind != "demand"
        }
        self.titles = loads | {field: title for field, title in pairs if title}
        self._keys = {
            field: "fleet.capacity" for field, kind in loads.items() if self.titles[field] == kind
        }
        self._named = {_key(title): field for field, title in self.titles.items()}

    def _meaning(self, title: Any) -> tuple[str, int] | None:
        meaning = MEANINGS.get(_name_and_unit(title)[0])
        return None if meaning and meaning[0] in self._absent else meaning

    def _field(self, title: Any) -> str | None:
        if is_plain_number(title) or not as_text(title):
            return None
        named = self._named.get(_key(title)) or self._named.get(_name_and_unit(title)[0])
        return named or (self._meaning(title) or (None,))[0]

    def score(self, cells: list[Any]) -> int:
        """How much a row looks like the header."""
        fields = set(map(self._field, cells[:500])) - {None}
        return len(fields) if len(fields) >= 2 else 0

    def has_ids(self, header: list[Any]) -> bool:
        return "id" in self.titles or "id" in map(self._field, header)

    def columns(self, header: list[Any], source: str) -> dict[str, Column]:
        """The column of each field."""
        candidates: dict[str, list[Column]] = {}
        problems = []

        def claim(field: str, index: int, rank: int) -> None:
            column = Column(index, as_text(header[index]), _name_and_unit(header[index])[1], rank)
            candidates.setdefault(field, []).append(column)

        for field, title in self.titles.items():
            for index in _named_columns(title, header):
                claim(field, index, NAMED_BY_USER)
            if field not in candidates:
                problems.append(
                    f"{source}: {self._keys.get(field, f'columns.{field}')} names '{title}',"
                    " which is no column; " + suggest(title, map(as_text, header))
                )
        for at, kind in enumerate(self._kinds if "pickup" in self._asked_for else ()):
            for title in (f"pickup {kind}", f"{kind} pickup"):
                for index in _named_columns(title, header):
                    claim(load_field("pickup", at), index, NAMED_BY_USER)
        taken = {column.index for columns in candidates.values() for column in columns}
        for index, title in enumerate(header):
            if index not in taken and (meaning := self._meaning(title)):
                claim(meaning[0], index, meaning[1])
        found = {}
        for field, columns in candidates.items():
            found[field], *others = sorted(columns, key=lambda column: column.rank)
            if others and others[0].rank == found[field].rank:
                problems.append(_ambiguity(source, found[field], others[0], field))
        problems += [
            f"{source}: {OPT_IN[field]} needs a {field} column; name it, as in"
            f" columns: {{{field}: TITLE}}"
            for field in self._asked_for
            if not any(each.startswith(field) for each in found)
        ]
        _settle_lone_lat(found)
        for ones, others_ in _RIVALS:
            problems += _settle_rivals(found, ones, others_, source)
        refuse(problems)
        return found


def load_field(field: str, kind: int) -> str:
    """`demand` or `pickup`, for the kind of load with this number."""
    return f"{field} {kind}" if kind else field


def _named_columns(title: str, header: list[Any]) -> list[int]:
    """Those that match it most exactly."""
    for form in (as_text, _key, lambda each: _name_and_unit(each)[0]):
        if matches := [at for at, each in enumerate(header) if form(each) == form(title) != ""]:
            return matches
    is_position = title.isascii() and title.isdigit() and 0 < int(title[:9]) <= len(header)
    return [int(title) - 1] if is_position else []


def _settle_lone_lat(found: dict[str, Column]) -> None:
    """Beside x and y and without a longitude, LAT is a latest arrival time, or none of ours."""
    lone = found.get("lat") if "lon" not in found and {"x", "y"} <= found.keys() else None
    if lone and lone.rank != NAMED_BY_USER:
        del found["lat"]
        if "earliest" in found and _name_and_unit(lone.title)[0] == "lat":
            found.setdefault("latest", lone)


def columns_line(**titles: str | int) -> str:
    """The setting that maps these fields, as YAML that can be pasted."""
    quoted = {
        field: title
        if re.fullmatch(r"\w+( \w+)*", str(title))
        else json.dumps(title, ensure_ascii=False)
        for field, title in titles.items()
    }
    return f"columns: {{{', '.join(f'{field}: {title}' for field, title in quoted.items())}}}"


def _ambiguity(source: str, one: Column, other: Column, field: str) -> str:
    choice: dict[str, str | int] = {field: one.index + 1 if one.title == other.title else one.title}
    return (
        f"{source}: columns '{one.title}' and '{other.title}' are ambiguous: they give the same"
        f" thing; choose with {columns_line(**choice)}"
    ) + f", or limit both with fleet.capacity: {{{one.title}: ..., {other.title}: ...}}" * (
        field == "demand"
    )


def _settle_rivals(
    found: dict[str, Column], ones: tuple[str, ...], others: tuple[str, ...], source: str
) -> list[str]:
    sides = [[field for field in side if field in found] for side in (ones, others)]
    if not all(sides):
        return []
    ranks = [min(found[field].rank for field in side) for side in sides]
    if ranks[0] == ranks[1]:
        return [_ambiguity(source, found[sides[0][0]], found[sides[1][0]], sides[0][0])]
    for field in sides[ranks.index(max(ranks))]:
        del found[field]
    return []


def near_field_hint(title: str, found: dict[str, Column]) -> str:
    """For a column that was left out, if it resembles a field that the table lacks."""
    name = _name_and_unit(title)[0]
    if (field := MEANINGS.get(name, ("",))[0]) in OPT_IN:
        return f" (to use it, set {OPT_IN[field]})"
    told = [field for field, parts in TELLING_PARTS.items() if any(each in name for each in parts)]
    near = [MEANINGS[each][0] for each in get_close_matches(name, MEANINGS, n=1, cutoff=0.8)]
    if len(told or near) != 1 or (field := (told or near)[0]) in {*found, *OPT_IN}:
        return ""
    return f" (if it is {field}, set {columns_line(**{field: title})})"
