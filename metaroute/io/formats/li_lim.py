"""Li and Lim's (2001) format, for pickups that are paired with deliveries."""

import re
from itertools import islice

from metaroute.io import limits
from metaroute.io.formats.lines import Faults, benchmark_settings, numbered_lines
from metaroute.model.instance import Instance, Place

_NUMBER = r"[-+]?\d[\d.]*"
_ROW = rf"\s*({_NUMBER}[ \t]+){{8}}{_NUMBER}[ \t\r]*\n"


def is_li_lim(head: str) -> bool:
    return bool(re.match(rf"\s*({_NUMBER}[ \t]+){{1,2}}{_NUMBER}\s*\n({_ROW}){{2}}", head + "\n"))


def read_li_lim(text: str, source: str, name: str) -> Instance:
    """A row has id, x, y, demand, earliest, latest, service, and the ids of pickup and delivery."""
    faults, (first, *rows) = Faults(source), islice(numbered_lines(text), limits.PLACES + 2)
    limits.check_places(len(rows), source)
    vehicles, capacity, *_ = first.text.split()  # the speed is 1, whatever some files say
    fleet = {
        "vehicles": faults.count(first, vehicles, "the vehicles"),
        "capacity": faults.numbers(first, [capacity], "the capacity")[0],
    }
    places, sources = [], {}
    for line in (each for each in rows if each.text != "-1"):
        id_, *words = line.text.split()
        if len(words) != 8:
            faults.add(line, f"{len(words) + 1} values instead of 9; is the file cut off?")
            continue
        x, y, demand, earliest, latest, service = faults.numbers(line, words[:6], f"place {id_}")
        sources[id_], target = words[6], None if words[7] == "0" else words[7]
        own = (id_, line is rows[0], x, y, max(0.0, demand), service, earliest, latest)
        places.append((line, Place(*own, deliver_to=target, row=line.number)))
    pairs = {(place.id, place.deliver_to) for _, place in places}
    for line, place in places:
        if sources[place.id] != "0" and (sources[place.id], place.id) not in pairs:
            faults.add(line, f"its pickup, {sources[place.id]}, is missing or delivers elsewhere")
    faults.check_places(list(places))
    faults.refuse()
    settings = benchmark_settings(fleet, "exact", shipments=True, vehicles_first=True)
    return Instance(name, tuple(place for _, place in places), settings=settings, benchmark=True)
