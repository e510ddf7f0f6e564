"""Which column of a table holds what."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from metaroute.io.cells import UNIT_WORDS, as_text, tidy
from metaroute.model.errors import refuse, suggest

# Names after a bar count only when no column has one from before it.
_SYNONYMS = {
    "id": (
        "id customerid custid custno customerno customernumber placeid nodeid locationid stopid "
        "编号 | customer no nr number code node stop place location site 客户 | name"
        " customername 名称"
    ),
    "kind": "kind isdepot 类型 | type role nodetype placetype depot",
    "x": "x xcoord xcoordinate coordx easting x坐标 横坐标",
    "y": "y ycoord ycoordinate coordy northing y坐标 纵坐标",
    "lat": "lat latitude 纬度",
    "lon": "lon lng long longitude 经度",
    "coordinates": "coordinates coordinate coords xy 坐标",
    "demand": (
        "demand demands qty quantity distributionquantity deliveryquantity orderquantity 需求 "
        "需求量 | load weight amount delivery volume q"
    ),
    "service": (
        "service servicetime serviceduration unloadingtime unloadtime 服务时间 | st duration"
        " stoptime"
    ),
    "earliest": (
        "earliest et eti readytime ready earliesttime earlieststart earliestarrival twstart twearly"
        " twopen windowstart timewindowstart 最早时间 | open opens opening opentime openingtime"
        " from start starttime"
    ),
    "latest": (
        "latest lt lti duedate due duetime latesttime lateststart latestarrival deadline twend"
        " twlate twclose windowend timewindowend 最晚时间 | close closes closing closetime"
        " closingtime to until end endtime"
    ),
    "window": "window timewindow tw etlt etilti deliverywindow 时间窗 | openinghours hours",
    "preferred_start": "preferredstart et* eti* etstar preferredfrom preferredearliest prefstart",
    "preferred_end": "preferredend lt* lti* ltstar preferredto preferredlatest prefend",
    "preferred": "preferred preferredwindow preferredperiod preferredtime et*lt* eti*lti*",
    "hard_earliest": "hardearliest hardstart",
    "hard_latest": "hardlatest hardend",
    "release": "release releasetime releasedate",
    "hard": "hard ishard hardwindow hardflag strict",
    "early_rate": (
        "earlyrate earlypenalty earlinesspenalty earlinessrate earlycost penaltyearly c1 | early"
    ),
    "late_rate": "laterate latepenalty latenesspenalty latenessrate latecost penaltylate c2 | late",
    "alpha": "alpha α sensitivity",
    "owner": "owner retailer 零售商 | company supplier carrier",
}
FIELDS = tuple(_SYNONYMS)
_NAMED_BY_USER, _SYNONYM, LOOSE_SYNONYM = range(3)  # ranks of a column's claim to a field
_MEANINGS = {
    name: (field, rank)
    for field, synonyms in _SYNONYMS.items()
    for rank, names in enumerate(synonyms.split("|"), _SYNONYM)
    for name in names.split()
}
_RIVALS = (
    (("x", "y", "coordinates"), ("lat", "lon")),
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
    if _key(text) not in _MEANINGS:
        bracketed = re.fullmatch(r"(.+?)[(\[](?:in )?(.*)[)\]]", text, re.DOTALL)
        if bracketed:
            return _key(bracketed[1]), UNIT_WORDS.get(_key(bracketed[2]))
        suffixed = re.fullmatch(r"(.+?)(?:[ _]in)?[ _/,-]+(\w+)", text)
        if suffixed and suffixed[2] in {*UNIT_WORDS, "kg", "t", "tons", "km", "deg"}:
            return _key(suffixed[1]), UNIT_WORDS.get(suffixed[2])
    return _key(text), None


class HeaderReader:
    """`mapping` is the user's `columns:`, from field to title or from title to field."""

    def __init__(self, mapping: dict[str, str]) -> None:
        pairs = [(a, b) if a in FIELDS or b not in FIELDS else (b, a) for a, b in mapping.items()]
        refuse(
            f"columns: no field '{a}'; {suggest(a, FIELDS)}" for a, _ in pairs if a not in FIELDS
        )
        self._absent = {field for field, title in pairs if not title}
        pairs = [(field, title) for field, title in pairs if title]
        self._titles = dict(pairs)
        self._named = {_key(title): (field, _NAMED_BY_USER) for field, title in pairs}

    def _meaning(self, title: Any) -> tuple[str, int] | None:
        name = _name_and_unit(title)[0]
        meaning = self._named.get(_key(title)) or self._named.get(name) or _MEANINGS.get(name)
        return None if meaning and meaning[0] in self._absent else meaning

    def score(self, cells: list[Any]) -> int:
        fields = {meaning[0] for cell in cells[:500] if (meaning := self._meaning(cell))}
        return len(fields) if len(fields) >= 2 else 0

    def columns(self, header: list[Any], source: str) -> dict[str, Column]:
        """The column of each field."""
        candidates: dict[str, list[Column]] = {}
        for index, title in enumerate(header):
            if meaning := self._meaning(title):
                column = Column(index, as_text(title), _name_and_unit(title)[1], meaning[1])
                candidates.setdefault(meaning[0], []).append(column)
        found, problems = {}, []
        for field, columns in candidates.items():
            found[field], *others = sorted(columns, key=lambda column: column.rank)
            if others and others[0].rank == found[field].rank:
                problems.append(_ambiguity(source, found[field], others[0], field))
        for ones, others_ in _RIVALS:
            problems += _settle_rivals(found, ones, others_, source)
        problems += [
            f"{source}: columns.{field} names '{title}', which is no column; "
            + suggest(title, map(as_text, header))
            for field, title in self._titles.items()
            if not any(column.rank == _NAMED_BY_USER for column in candidates.get(field, []))
        ]
        refuse(problems)
        return found


def _ambiguity(source: str, one: Column, other: Column, field: str) -> str:
    return (
        f"{source}: columns '{one.title}' and '{other.title}' are ambiguous: they give the same"
        f" thing; choose with columns: {{{field}: {one.title}}}"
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
    missing = {name: field for name, (field, _) in _MEANINGS.items() if field not in found}
    near = get_close_matches(_key(title), missing, n=1, cutoff=0.8)
    return f" (if it is {missing[near[0]]}, say so under columns:)" if near else ""
