"""The sub-problems of a collaboration: some owners' customers, served from some depots."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from metaroute.config.building.fleet import ANY_DEPOT, OWN_DEPOT, depots_of
from metaroute.config.case import Case
from metaroute.config.keys.settings import VehicleSettings
from metaroute.config.yaml.merge import as_list
from metaroute.model.errors import InputError, refuse
from metaroute.studies.pooling.shapley import Coalition


class Owners:
    def __init__(self, case: Case) -> None:
        self._case, self.instance_name = case, case.instance.name
        places, name = case.instance.places, case.instance.name
        customers = [place for place in places if place.is_customer]
        self.names = list(
            dict.fromkeys(place.owner for place in places if place.owner and place.is_customer)
        )
        if len(self.names) < 2:
            raise InputError(
                f"{name}: collaboration needs an owner column with at least two owners of customers"
            )
        self._owner_of = {place.id: place.owner or place.id for place in places if place.is_depot}
        self.hubs, owners = list(self._owner_of), {place.id: place.owner for place in customers}
        refuse(
            [
                *(
                    f"{name}: customer {place.id} has no owner"
                    for place in customers
                    if not place.owner
                ),
                *(
                    f"{name}: the shipment from {place.label} has two owners"
                    for place in customers
                    if owners.get(place.deliver_to or "", place.owner) != place.owner
                ),
                *(
                    f"{name}: owner {owner} has no depot"
                    for owner in self.names
                    if owner not in self._owner_of.values()
                ),
            ]
        )
        self.names = [
            owner for owner in dict.fromkeys(self._owner_of.values()) if owner in self.names
        ]
        homes = [depots_of(vehicle, case.instance) for vehicle in case.config.fleet]
        self._vehicle_owners = [
            self._owner_of.get(each[0]) if len(each) == 1 else None for each in homes
        ]
        self.have_own_fleets = (
            set(self._vehicle_owners) >= set(self.names) and None not in self._vehicle_owners
        )

    def depots(self, coalition: Iterable[str]) -> list[str]:
        members = set(coalition)
        return [depot for depot, owner in self._owner_of.items() if owner in members]

    def _fleet(self, coalition: Coalition) -> list[VehicleSettings]:
        vehicles = zip(self._case.config.fleet, self._vehicle_owners, strict=True)
        return [
            vehicle for vehicle, owner in vehicles if not self.have_own_fleets or owner in coalition
        ]

    def at_hub(self, coalition: Coalition, hub: str) -> Case:
        """Members bring their own vehicles if all have some; else any group has the fleet."""
        fleet = [vehicle.model_copy(update={"depot": hub}) for vehicle in self._fleet(coalition)]
        return self._restricted(f"{self._joined(coalition)} from {hub}", coalition, [hub], fleet)

    def with_all_depots(self) -> Case:
        """Each owner keeps the depots and vehicles it has alone, to serve any customer."""
        everyone = frozenset(self.names)
        fleet = self._kept_fleet(everyone)
        return self._restricted("all depots kept", everyone, self.depots(everyone), fleet)

    def sharing_depots(self, coalition: Coalition) -> Case:
        """Likewise for a group. Unless the config says where, vehicles reload at any of those."""
        fleet = [
            each.model_copy(update={"reloads_at": ANY_DEPOT})
            if each.multi_trip and each.reloads_at is None
            else each
            for each in self._kept_fleet(coalition)
        ]
        name = f"{self._joined(coalition)} with their depots"
        return self._restricted(name, coalition, self.depots(coalition), fleet)

    def _joined(self, coalition: Coalition) -> str:
        return " + ".join(owner for owner in self.names if owner in coalition)

    def _kept_fleet(self, coalition: Coalition) -> list[VehicleSettings]:
        return [
            vehicle.model_copy(
                update={"depot": self.depots([owner]), "name": f"{owner} {vehicle.name or number}"}
            )
            for owner in self.names
            if owner in coalition
            for number, vehicle in enumerate(self._fleet(frozenset([owner])), 1)
        ]

    def _within(self, vehicle: VehicleSettings, depots: list[str]) -> VehicleSettings:
        """It ends and reloads only at these. If it names none of them, then at its own."""
        changes = {}
        for key in ("ends_at", "reloads_at"):
            named = as_list(getattr(vehicle, key))
            if set(named) & set(self.hubs).difference(depots):
                changes[key] = [x for x in named if x in depots or x not in self.hubs] or OWN_DEPOT
        return vehicle.model_copy(update=changes)

    def _restricted(
        self, name: str, coalition: Coalition, depots: list[str], fleet: list[VehicleSettings]
    ) -> Case:
        instance = self._case.instance
        kept = [
            at
            for at, place in enumerate(instance.places)
            if (
                place.id in depots
                if place.is_depot
                else place.is_station or place.owner in coalition
            )
        ]
        matrices = {kind: matrix[np.ix_(kept, kept)] for kind, matrix in instance.matrices.items()}
        part = replace(
            instance, name=name, places=tuple(instance.places[at] for at in kept), matrices=matrices
        )
        return Case(
            part, replace(self._case.config, fleet=tuple(self._within(x, depots) for x in fleet))
        )
