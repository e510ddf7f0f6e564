"""What a route adds up to: its cost, the limits that it breaks, and its dissatisfaction."""

from typing import NamedTuple

from metaroute.kernels.compiler.jit import inline

TOLERANCE = 1e-6  # loads and times closer than this are equal
NOISE = 1e-9
TIE_BREAK = 1e-7  # in customers' worth: of two equal costs, the more satisfying wins


class Tally(NamedTuple):
    """It also holds a price, or a customer's worth, for each of these quantities."""

    cost: float
    overload: float  # of every kind of load, in units of the first
    overtime: float  # outside hard windows, opening hours and shifts
    overdistance: float
    breach: float  # of limit plugins, skills and barred arcs, in customers' worth
    dissatisfaction: float


LIMITS = tuple(range(1, len(Tally._fields) - 1))  # their indices
NOTHING = Tally(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def excess(value: float, limit: float) -> float:
    return value - limit if value > limit + TOLERANCE else 0.0


@inline
def plus(a: Tally, b: Tally, times: float) -> Tally:
    """a + times * b"""
    return Tally(
        a.cost + times * b.cost,
        a.overload + times * b.overload,
        a.overtime + times * b.overtime,
        a.overdistance + times * b.overdistance,
        a.breach + times * b.breach,
        a.dissatisfaction + times * b.dissatisfaction,
    )


@inline
def without_noise(tally: Tally) -> Tally:
    """Where one tally has taken another's excess back, rounding may leave a trace of it."""
    overtime = tally.overtime if tally.overtime > NOISE else 0.0
    overdistance = tally.overdistance if tally.overdistance > NOISE else 0.0
    return Tally(
        tally.cost, tally.overload, overtime, overdistance, tally.breach, tally.dissatisfaction
    )


@inline
def price_of_limits(tally: Tally, prices: Tally) -> float:
    price = prices.overload * tally.overload + prices.overtime * tally.overtime
    return price + prices.overdistance * tally.overdistance + prices.breach * tally.breach


@inline
def weighed(tally: Tally, prices: Tally) -> float:
    """The cost, with all else priced in."""
    unhappiness = prices.dissatisfaction * tally.dissatisfaction
    return tally.cost + price_of_limits(tally, prices) + unhappiness


@inline
def violation_of(tally: Tally, worths: Tally) -> float:
    """In customers' worth."""
    of_load_and_time = tally.overload / worths.overload + tally.overtime / worths.overtime
    return of_load_and_time + tally.overdistance / worths.overdistance + tally.breach
