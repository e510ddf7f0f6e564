"""The built-in moves, which the kernels make between a customer and a neighbour."""

from metaroute.extension.component import component
from metaroute.kernels.improving import moves
from metaroute.kernels.improving import neighbourhood as further


@component("move")
class Relocate:
    """A customer goes just after its neighbour, or just before."""

    codes = moves.RELOCATE, moves.RELOCATE_BEFORE


@component("move")
class Swap:
    """Two customers change places."""

    codes = (moves.SWAP,)


@component("move")
class TwoOpt:
    """The stretch between two customers of one route is reversed."""

    codes = (moves.TWO_OPT,)


@component("move")
class TailSwap:
    """2-opt*: two routes exchange their ends."""

    codes = (moves.TAIL_SWAP,)


@component("move")
class OrOpt:
    """Two or three customers in a row go after a neighbour."""

    codes = further.OR_TWO, further.OR_THREE


@component("move")
class Cross:
    """Two customers in a row change routes with one or two others."""

    codes = further.CROSS_TWO_ONE, further.CROSS_TWO_TWO


@component("move")
class MoveTrip:
    """A whole trip goes before another, where vehicles reload."""

    codes = (moves.MOVE_TRIP,)


@component("move")
class ToggleReload:
    """A trip ends after a customer, or is joined to the next."""

    codes = (moves.TOGGLE_RELOAD,)


@component("move")
class Trips:
    """Both `move_trip` and `toggle_reload`."""

    codes = *MoveTrip.codes, *ToggleReload.codes


@component("move")
class NewRoute:
    """A customer gets a vehicle of its own, alone or with all who follow it."""

    codes = further.OWN_ROUTE, further.SPLIT_ROUTE


@component("move")
class ChangeVehicle:
    """A route takes another type of vehicle or another depot, or trades with a neighbour's."""

    codes = (further.CHANGE_VEHICLE,)


@component("move")
class ServeOrDrop:
    """An optional customer is left out, or one who was is served."""

    codes = (further.SERVE_OR_DROP,)


@component("move")
class MoveShipment:
    """A pickup and its delivery go to another route together."""

    codes = (further.MOVE_SHIPMENT,)
