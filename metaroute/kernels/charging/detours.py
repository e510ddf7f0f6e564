"""The ways from one place to another by stations, of which no other is better in every respect.

A *detour* leads to a first station, by the shortest chain of hops to a last one, and on. They are
found when an arc is first asked for, and kept in a table that some arcs must share.
"""

from math import inf

from metaroute.kernels.compiler.jit import inline, kernel, shared
from metaroute.kernels.compiler.struct import Record
from metaroute.kernels.costing.arcs import arc
from metaroute.kernels.costing.data import Data

_NEAREST = 6  # stations at either end, that a chain may start or end with


@inline
def _beats(data: Data, one: Record, other: Record) -> bool:
    a, b = data.visits[one.first], data.visits[other.first]
    is_open = a.hard_earliest <= b.hard_earliest and a.hard_latest >= b.hard_latest
    is_nearer = one.there <= other.there and one.onward <= other.onward
    return is_open and is_nearer and one.length <= other.length and a.service <= b.service


@kernel
def _offer(data: Data, count: int, origin: Record, first: int, last: int, target: Record) -> int:
    """To the candidates, of which there are so many. Returns their new number."""
    found, kept = data.charging.candidates, 0
    own = found[len(found) - 1]
    own.first, own.last = first, last
    own.there = arc(data.arcs, origin, data.visits[first]).distance
    own.onward = arc(data.arcs, data.visits[last], target).distance
    own.length = own.there + data.charging.chains[first - data.places, last - data.places]
    own.length += own.onward
    if own.length == inf or max(own.there, own.onward) > data.charging.longest_range:
        return count
    for at in range(count):
        if _beats(data, found[at], own):
            return count
    for at in range(count):
        if not _beats(data, own, found[at]):
            found[kept], kept = found[at], kept + 1
    found[kept] = own
    return min(kept + 1, len(found) - 2)


@kernel
def _nth_nearest(data: Data, visit: Record) -> float:
    """The distance within which enough stations lie."""
    reach = -1.0
    for _ in range(_NEAREST):
        least = inf
        for station in range(data.places, data.places + len(data.charging.chains)):
            distance = arc(data.arcs, visit, data.visits[station]).distance
            least = min(least, distance) if distance > reach else least
        reach = least
    return reach


@kernel
def _list_candidates(data: Data, origin: Record, target: Record) -> int:
    count, end = 0, data.places + len(data.charging.chains)
    for station in range(data.places, end):
        count = _offer(data, count, origin, station, station, target)
    near_origin, near_target = _nth_nearest(data, origin), _nth_nearest(data, target)
    for first in range(data.places, end):
        if arc(data.arcs, origin, data.visits[first]).distance > near_origin:
            continue
        for last in range(data.places, end):
            if arc(data.arcs, target, data.visits[last]).distance <= near_target and first != last:
                count = _offer(data, count, origin, first, last, target)
    return count


@shared
def find_detours(data: Data, row: int, origin: int, target: int) -> None:
    """The shortest ones; and last the one that asks least of the battery."""
    found, detours = data.charging.candidates, data.charging.detours
    count = _list_candidates(data, data.visits[origin], data.visits[target])
    for at in range(detours.shape[1]):
        best, least, is_last = -1, inf, at == detours.shape[1] - 1
        for index in range(count):
            own = found[index]
            key = own.there + own.onward if is_last and own.length < inf else own.length
            best, least = index if key < least else best, min(key, least)
        detours[row, at].first = 0 if best < 0 else found[best].first
        if best >= 0:
            detours[row, at].last, found[best].length = found[best].last, inf


@inline
def detours_row(data: Data, origin: Record, target: Record) -> int:
    """Of `Charging.detours`. It ends with any that has 0 as its first station."""
    keys, key = data.charging.detour_keys, origin.place * data.places + target.place
    row = key if key < len(keys) else key % len(keys)
    if keys[row] != key + 1:
        keys[row] = key + 1
        find_detours(data, row, origin.place, target.place)
    return row
