"""The legs that the walk fills in, as a plugin's `route`: for compiled code and for Python."""

from collections.abc import Sequence
from functools import cache
from typing import Any, get_type_hints

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, models, overload_attribute, register_model
from numba.np.arrayobj import populate_array

from metaroute.kernels.compiler.struct import Array, record
from metaroute.kernels.costing.data import LEG, Data
from metaroute.model.extra import Extra
from metaroute.model.plan import Route
from metaroute.model.plugin_views.itinerary import Itinerary, Leg
from metaroute.model.problem import Problem, VehicleType

# The addresses of what a compiled plugin reads.
CONTEXT = record(addresses="legs vehicles options")

_LEG_COLUMNS = [name for name in Leg._fields if name != "extra"]
_EXTRA = Leg._fields.index("extra")


class _LegType(types.Record):
    """LEG, with an `extra` whose columns differ from case to case, as no cached kernel's can."""

    def __init__(self, extra: Any) -> None:
        self.extra = extra
        plain: Any = numba.from_dtype(LEG)
        fields = [(name, each._asdict()) for name, each in plain.fields.items()]
        super().__init__(fields, plain.size, plain.aligned)
        self.name = f"leg with {extra}"

    @property
    def key(self) -> Any:
        return self.extra


register_model(_LegType)(models.RecordModel)


@cache
def _pointer_to(record_type: Any) -> Any:
    """A compiled function from an address to the record there."""

    def at(typing_context: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.inttoptr(values[0], context.get_value_type(record_type))

        return record_type(address), generate

    return intrinsic(at)


def _array_of(item: Any) -> Any:
    """A compiled function from an address and a length to the read-only array there."""
    array_type = types.Array(item, 1, "C", readonly=True)

    def at(typing_context: Any, address: Any, length: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            array = context.make_array(array_type)(context, builder)
            kind = context.get_data_type(item)
            size = context.get_constant(types.intp, context.get_abi_sizeof(kind))
            first = builder.inttoptr(values[0], kind.as_pointer())
            populate_array(array, first, [values[1]], [size], size, meminfo=None)
            return array._getvalue()

        return array_type(types.int64, types.int64), generate

    return intrinsic(at)


@overload_attribute(_LegType, "extra", inline="always")
def _extra(leg: Any) -> Any:
    columns_at = _pointer_to(leg.extra)

    def read(leg: Any) -> Any:
        return columns_at(leg.extra_address)

    return read


class RouteViews:
    """It keeps alive the tables that `data` and the plugins' contexts point to."""

    def __init__(self, problem: Problem, data: Data, legs: Array) -> None:
        self.problem, self._data, self._legs = problem, data, legs
        self._extras, self.vehicles = _table(problem.numeric_extras), _vehicle_table(problem)
        data.first_extra, data.extra_bytes = self._extras.ctypes.data, self._extras.itemsize
        self.layout = self._extras.dtype, self.vehicles.dtype

    def context(self, options: Array, legs: Array | None = None) -> Array:
        tables = (self._legs if legs is None else legs, self.vehicles, options)
        return np.array([tuple(table.ctypes.data for table in tables)], CONTEXT)

    def compiled_readers(self) -> dict[str, Any]:
        """Functions from addresses to what lies there, by name."""
        extra, vehicle = map(numba.from_dtype, self.layout)
        return {
            "context_at": _pointer_to(numba.from_dtype(CONTEXT)),
            "legs_at": _array_of(_LegType(extra)),
            "vehicles_at": _array_of(vehicle),
            "floats_at": _array_of(types.float64),
        }

    def itinerary(
        self, vehicle: int, leg_count: int, customers: int, start: float, distance: float
    ) -> Itinerary:
        extras, rows = self.problem.numeric_extras, self._legs[:leg_count][_LEG_COLUMNS]
        legs = tuple(
            Leg._make((*row[:_EXTRA], extras[row[1]], *row[_EXTRA:])) for row in rows.tolist()
        )
        end = legs[-1].arrival
        return Itinerary(legs, start, end, distance, customers, self.problem.fleet[vehicle])

    def as_walked(self, given: Sequence[Leg]) -> Array:
        """As the walk would leave them."""
        legs = np.zeros(len(given), LEG)
        for name in _LEG_COLUMNS:
            legs[name] = [getattr(leg, name) for leg in given]
        offsets = self._extras.itemsize * legs["place"].astype(int)
        legs["extra_address"] = self._extras.ctypes.data + offsets
        return legs

    def faulty_itinerary(self) -> Itinerary:
        fault = self._data.fault
        legs, vehicle = self._legs[: fault.leg_count], self.problem.fleet[fault.vehicle_type]
        customers = int((~legs["to_depot"] & ~legs["to_station"]).sum())
        start, distance = legs["departure"][0] - vehicle.loading_time, legs["distance"].sum()
        return self.itinerary(fault.vehicle_type, len(legs), customers, start, distance)

    def faulty_route(self) -> Route:
        trips, reloads = [list[int]()], []
        for leg in self._legs[: self._data.fault.leg_count - 1]:
            if leg["to_depot"]:
                trips.append([])
                reloads.append(int(leg["place"]))
            else:
                trips[-1].append(int(leg["place"]))
        return self.problem.spelt_out(Route.of_lists(self._data.fault.vehicle_type, trips, reloads))


def _table(extras: Sequence[Extra]) -> Array:
    # A record cannot be empty; no column can have this name.
    names = [*vars(extras[0]), " "]
    rows = [(*vars(extra).values(), 0.0) for extra in extras]
    return np.array(rows, np.dtype([(name, "f8") for name in names], align=True))


def _vehicle_table(problem: Problem) -> Array:
    """Every number that a vehicle type has."""
    extras = _table([each.extra for each in problem.fleet])
    kinds = {bool: "?", int: "i8", float: "f8"}
    hints = get_type_hints(VehicleType) | {"vehicles": int}
    columns = [(name, kinds[hint]) for name, hint in hints.items() if hint in kinds]
    table = np.zeros(len(extras), np.dtype([*columns, ("extra", extras.dtype)], align=True))
    for name, _ in columns:
        table[name] = [getattr(vehicle, name) for vehicle in problem.fleet]
    table["extra"] = extras
    return table
