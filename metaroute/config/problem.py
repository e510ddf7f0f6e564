"""Join an instance and validated settings into a problem."""

from collections.abc import Callable
from dataclasses import replace
from math import inf
from pathlib import Path

import numpy as np

from metaroute.config.choice import Choice
from metaroute.config.settings import ModelSettings, TravelSettings, VehicleSettings
from metaroute.config.units import doubtful_matrix
from metaroute.io import limits
from metaroute.io.matrix import read_matrix
from metaroute.io.options import ReadOptions
from metaroute.model.errors import InputError, refuse, suggest
from metaroute.model.extra import Extra
from metaroute.model.instance import Instance, Place
from metaroute.model.problem import Problem, Rules, VehicleType
from metaroute.model.route_rules import RouteFunction
from metaroute.model.travel import EARTH_RADIUS, Travel


def with_matrices(instance: Instance, travel: TravelSettings, options: ReadOptions) -> Instance:
    ids, matrices = [place.id for place in instance.places], dict(instance.matrices)
    sources = {"distance": travel.distances, "time": travel.times, "cost": travel.costs}
    notes = instance.notes
    for name, source in sources.items():
        if source is not None:
            path, sheet = (
                (source, None) if isinstance(source, Path) else (source.path, source.sheet)
            )
            file = read_matrix(path, sheet, ids, options, name == "time")
            refuse(doubtful_matrix(file, instance) if name == "time" else ())
            matrices[name], notes = file.values, notes + file.notes
    return replace(instance, matrices=matrices, notes=notes)


def depots_of(vehicle: VehicleSettings, instance: Instance) -> list[str]:
    if not vehicle.depot:
        return [place.id for place in instance.places if place.is_depot]
    return [vehicle.depot] if isinstance(vehicle.depot, str) else list(dict.fromkeys(vehicle.depot))


def build_problem(
    instance: Instance,
    fleet: tuple[VehicleSettings, ...],
    travel: TravelSettings,
    model: ModelSettings,
) -> Problem:
    known = [place.id for place in instance.places if place.is_depot]
    used = [depot for vehicle in fleet for depot in depots_of(vehicle, instance)]
    refuse(
        f"fleet.depot: {instance.name} has no depot '{each}'; {suggest(each, known)}"
        for each in used
        if each not in known
    )
    numbered = list(enumerate(instance.places))
    order = [
        at for at, place in numbered if place.is_depot and (instance.benchmark or place.id in used)
    ]
    order += [at for at, place in numbered if not place.is_depot]
    places = tuple(instance.places[at] for at in order)
    return Problem(
        instance.name,
        places,
        _vehicle_types(instance, places, fleet),
        _travel(instance, order, travel),
        _rules(model),
        instance.clock,
    )


def _vehicle_types(
    instance: Instance, places: tuple[Place, ...], fleet: tuple[VehicleSettings, ...]
) -> tuple[VehicleType, ...]:
    depots = {place.id: at for at, place in enumerate(places) if place.is_depot}
    customers = len(places) - len(depots)
    names = [vehicle.name or str(number) for number, vehicle in enumerate(fleet, 1)]
    refuse(
        f"fleet: two vehicle types are named '{name}'" for name in names if names.count(name) > 1
    )
    types, zeros = [], {name: 0.0 for vehicle in fleet for name in vehicle.extra}
    for group, vehicle in enumerate(fleet):
        for depot in depots_of(vehicle, instance):
            home = places[depots[depot]]
            opens = max(home.earliest, home.hard_earliest)
            types.append(
                VehicleType(
                    name=names[group],
                    depot=depots[depot],
                    group=group,
                    count=min(vehicle.vehicles or customers, limits.PLACES),
                    capacity=vehicle.capacity or inf,
                    multi_trip=vehicle.multi_trip,
                    start=max(opens, _on_its_day(vehicle.start, instance) or 0.0),
                    max_shift=inf if vehicle.max_shift is None else vehicle.max_shift,
                    max_distance=vehicle.max_distance or inf,
                    fixed_cost=vehicle.fixed_cost,
                    cost_factor=vehicle.cost_factor,
                    loading_time=vehicle.loading_time,
                    extra=Extra(zeros | vehicle.extra, source="the keys of fleet.extra"),
                )
            )
    return tuple(types)


def _on_its_day(time: float | None, instance: Instance) -> float | None:
    """In a night's work, 1:00 is 25:00 if that is nearer to when the work begins."""
    if time is None or not instance.is_night:
        return time
    begins = min((each.earliest for each in instance.places if each.earliest > -inf), default=0.0)
    return time + 24 if time < begins - 12 else time


def _travel(instance: Instance, order: list[int], settings: TravelSettings) -> Travel:
    places = [instance.places[at] for at in order]
    points = tuple(
        (place.x, place.y) for place in places if place.x is not None and place.y is not None
    )
    located = len(points) == len(places)
    matrices = {name: matrix[np.ix_(order, order)] for name, matrix in instance.matrices.items()}
    has_windows = any(place.earliest > -inf or place.latest < inf for place in places)
    needs_distances = "cost" not in matrices or (has_windows and "time" not in matrices)
    if needs_distances and not located and "distance" not in matrices:
        raise InputError(
            f"{instance.name}: without coordinates, give travel.distances, "
            "or both travel.costs and travel.times"
        )
    if instance.geographic and has_windows and settings.speed is None and "time" not in matrices:
        raise InputError(
            f"{instance.name}: has time windows, so set travel.speed, in {settings.unit} an hour"
        )
    return Travel(
        points if located else None,
        matrices,
        settings.speed or 1.0,
        settings.detour,
        settings.cost,
        settings.rounding,
        EARTH_RADIUS[settings.unit] if instance.geographic else 0.0,
    )


def _by_name(choices: list[Choice]) -> dict[str, Callable[..., float]]:
    """A component that is listed twice is told apart by its position."""
    names = [choice.name for choice in choices]
    return {
        choice.name + (f" {at}" if names.count(choice.name) > 1 else ""): choice.build_numeric()
        for at, choice in enumerate(choices, 1)
    }


def _route_functions(choices: list[Choice], is_limit: bool) -> tuple[RouteFunction, ...]:
    return tuple(RouteFunction(*each, is_limit) for each in _by_name(choices).items())


def _rules(model: ModelSettings) -> Rules:
    return Rules(
        objective=model.objective.build_numeric(),
        penalty=model.penalty.build_numeric(low=0),
        satisfaction=model.satisfaction.build_numeric(low=0, high=1),
        constraints=_by_name(model.constraints),
        windows=model.windows,
        early_rate=model.penalty.options["early"],
        late_rate=model.penalty.options["late"],
        alpha=model.satisfaction.options["alpha"],
        min_satisfaction=model.min_satisfaction,
        wait=model.wait,
        waiting_cost=model.waiting_cost,
        time_returns=model.time_returns,
        costs=_route_functions(model.costs, False),
        limits=_route_functions(model.limits, True),
    )
