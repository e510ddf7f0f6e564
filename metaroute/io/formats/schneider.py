"""The format of Schneider, Stenger and Goeke (2014), for electric vehicles."""

import re
from itertools import islice

from metaroute.io import limits
from metaroute.io.formats.lines import Faults, benchmark_settings, numbered_lines
from metaroute.model.instance import Instance, Place

_SETTINGS = {
    "Q": "battery's size",
    "C": "capacity",
    "r": "energy used per distance",
    "g": "charging time",
    "v": "speed",
}


def is_schneider(head: str) -> bool:
    """With no station and no use of energy, a file with these titles is a table like any other."""
    has_titles = re.match(r"\s*\S*StringID\S*\s+Type\s+x\s+y\s+demand\s+ReadyTime", head)
    return bool(has_titles and re.search(r"\n\s*(\S+\s+f\s|r\s.*/)", head))


def read_schneider(text: str, source: str, name: str) -> Instance:
    faults, places, given = Faults(source), [], {}
    lines = list(islice(numbered_lines(text), 1, limits.PLACES + 10))
    limits.check_places(len(lines) - len(_SETTINGS), source)
    for line in lines:
        id_, *words = line.text.split()
        if setting := re.fullmatch(r"([QCrgv])\s.*/(.*)/", line.text):
            (given[setting[1]],) = faults.numbers(line, [setting[2]], _SETTINGS[setting[1]])
        elif len(words) != 7 or words[0] not in ("d", "f", "c"):
            faults.add(line, "expected an id, the type d, f or c, and six numbers")
        else:
            x, y, demand, earliest, latest, service = faults.numbers(
                line, words[1:], f"place {id_}"
            )
            own = (id_, words[0] == "d", x, y, demand, service, earliest, latest)
            places.append((line, Place(*own, is_station=words[0] == "f", row=line.number)))
    for letter in (each for each in _SETTINGS if each not in given):
        cause = f"its footer lacks the line {letter}, with the {_SETTINGS[letter]}"
        faults.add(None, f"{cause}; is it cut off?")
    if not any(place.is_depot for _, place in places):
        faults.add(None, "has no depot: no row is of type d")
    faults.check_places(list(places))
    faults.refuse()
    battery = {"capacity": given["Q"], "per_distance": given["r"], "charge_time": given["g"]}
    fleet = {"capacity": given["C"], "battery": battery}
    settings = benchmark_settings(fleet, "exact", vehicles_first=True)
    settings["travel"] = {"rounding": "exact"} | ({"speed": given["v"]} if given["v"] != 1 else {})
    return Instance(name, tuple(place for _, place in places), settings=settings, benchmark=True)
