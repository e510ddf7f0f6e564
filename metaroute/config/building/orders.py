"""Orders that are more than one row's stop: shipments between two rows, and split orders."""

from collections.abc import Iterator
from dataclasses import replace
from math import ceil, inf

from metaroute.io import limits
from metaroute.model.errors import refuse
from metaroute.model.instance import Place
from metaroute.model.problem import TOLERANCE, VehicleType

Places = tuple[Place, ...]


def with_shared_loads(places: Places, name: str) -> Places:
    """Both rows of each shipment get its load as their demand, and the first their two prizes."""
    by_id, sources = {place.id: place for place in places}, dict[str, Place]()
    changed, faults = dict[str, Place](), []
    for place in (each for each in places if each.deliver_to):
        named = str(place.deliver_to)
        target = by_id.get(named) or by_id.get(named.removesuffix(".0"))  # as pandas writes it
        faults += [f"{name}: {place.label} {x}" for x in _faults(place, target, sources)]
        if target:
            sources[target.id] = place
            prizes = [x.prize for x in (place, target) if x.prize is not None]
            loads = {"demand": place.demand, "other_demands": place.other_demands}
            changed[place.id] = replace(
                place, deliver_to=target.id, prize=sum(prizes) if prizes else None
            )
            changed[target.id] = replace(target, **loads, prize=0.0 if prizes else None)  # type: ignore[arg-type]
    refuse(faults)
    return tuple(changed.get(place.id, place) for place in places)


def _faults(place: Place, target: Place | None, sources: dict[str, Place]) -> Iterator[str]:
    if target is None:
        yield f"delivers to '{place.deliver_to}', which is no customer's id"
    elif target is place:
        yield "delivers to itself"
    elif not (place.is_customer and target.is_customer):
        yield f"delivers to {target.label}, but both ends of a shipment must be customers"
    elif target.id in sources:
        yield f"delivers to {target.label}, as {sources[target.id].label} does; add a row for each"
    elif target.deliver_to:
        yield f"delivers to {target.label}, which is a pickup itself; give the delivery its own row"
    elif any(target.demands) and target.demands != place.demands:
        yield f"delivers to {target.label}, which has another demand; leave that empty"
    elif any((*place.pickups, *target.pickups)):
        yield f"delivers to {target.label}, so neither can have a pickup for the depot"


def as_shipments(places: Places) -> tuple[Places, dict[int, int]]:
    """The load of each row that delivers to another becomes its pickup."""
    numbers = {(place.id, place.part): at for at, place in enumerate(places)}
    pairs = {at: numbers[x.deliver_to, x.part] for at, x in enumerate(places) if x.deliver_to}

    def loading(place: Place) -> Place:
        nothing = (0.0,) * len(place.other_demands)
        loads = replace(place, pickup=place.demand, other_pickups=place.other_demands)
        return replace(loads, demand=0.0, other_demands=nothing)

    return tuple(loading(x) if x.deliver_to else x for x in places) if pairs else places, pairs


def split_orders(places: Places, fleet: tuple[VehicleType, ...], name: str) -> list[list[Place]]:
    """The parts of each place. A full load is the most that a vehicle with the skills takes."""
    skills = {x.id: set(x.skills) for x in places}
    for place in (each for each in places if each.deliver_to):
        skills[place.id] = skills[str(place.deliver_to)] = (
            skills[place.id] | skills[str(place.deliver_to)]
        )
    shares = [
        max((_share(x, each) for each in fleet if each.skills >= skills[x.id]), default=0)
        for x in places
    ]
    counts = [ceil(1 / each - TOLERANCE) if 0 < each < 1 else 1 for each in shares]
    limits.check_places(sum(counts), f"{name}, with its orders split")
    return [
        [_part(place, at + 1, min(share, 1 - at * share)) for at in range(count)]
        if count > 1
        else [place]
        for place, share, count in zip(places, shares, counts, strict=True)
    ]


def _share(place: Place, vehicle: VehicleType) -> float:
    """Of the order, that fits."""
    loads = zip(vehicle.capacities, map(max, place.demands, place.pickups), strict=True)
    return min((capacity / load for capacity, load in loads if load), default=inf)


def _part(place: Place, number: int, share: float) -> Place:
    def scaled(amount: float) -> float:
        return float(f"{share * amount:.12g}")

    return replace(
        place,
        part=number,
        demand=scaled(place.demand),
        pickup=scaled(place.pickup),
        other_demands=tuple(map(scaled, place.other_demands)),
        other_pickups=tuple(map(scaled, place.other_pickups)),
        prize=place.prize and scaled(place.prize),
    )
