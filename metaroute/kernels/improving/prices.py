"""Steering the price of each limit, so that the plan keeps it in the wanted share of the steps."""

from metaroute.kernels.compiler.jit import inline, kernel, shared
from metaroute.kernels.costing.tally import LIMITS, TOLERANCE, Tally
from metaroute.kernels.editing.totals import note_change, settle
from metaroute.kernels.editing.whole import settle_whole
from metaroute.kernels.editing.workspace import wanted_timing_rate
from metaroute.kernels.improving.annealer import Annealer, add_up

_URGENCY = 1.1  # a further rise in price while a feasible plan is overdue
_ADJUSTMENT, _STEPS_PER_ADJUSTMENT = 0.07, 50
_LEAST_PRICE, _MOST_PRICE = 1e-2, 1e5  # for a customer's worth of violation, in that of cost
_LEAST_RATE, _MOST_RATE, _RATE_GAIN = 1e-3, 100.0, 0.3  # of dissatisfaction's; likewise
_FLOOR_SURCHARGE = 0.25  # on that rate, below the floor
# Once the floor's own price holds the plan, that rate fades. A small plan needs this, since its
# best may be one that no rate favours; a larger one would be left without a guide.
_MOST_AT_FADING_RATE = 50  # customers
_STALE_RATE = 0.1  # times are chosen anew once their price is off by this share
_OVERLOAD, _OVERTIME, _OVERDISTANCE, _BREACH, _FLOOR = range(1, len(Tally._fields))


@kernel
def _adjusted(state: Annealer, price: float, limit: int) -> float:
    feasible_share = 1.0 - state.broken_steps[limit] / _STEPS_PER_ADJUSTMENT
    gain, worths = state.gain if state.knows_feasible else 1.0, state.work.data.worths
    price *= 1.0 + _ADJUSTMENT * gain * (state.feasible_share - feasible_share)
    if feasible_share == 0.0 and (state.is_strict or not state.knows_feasible):
        price *= _URGENCY
    state.broken_steps[limit] = 0
    least, most = _LEAST_PRICE * worths.cost, _MOST_PRICE * state.work.data.stake
    return min(max(price, least / worths[limit]), most / worths[limit])


@inline
def _dissatisfaction_rate(state: Annealer) -> float:
    """It keeps the plan hovering at the floor. When strict, missing that may come to cost much.

    A floor of 1 leaves no room to hover in, so it is priced like any other limit throughout.
    """
    work, worth = state.work, state.work.data.worths.cost
    if work.allowed_dissatisfaction >= work.active_count:
        return work.prices.dissatisfaction
    share = state.broken_steps[_FLOOR] / _STEPS_PER_ADJUSTMENT
    rate = work.prices.dissatisfaction * (1.0 + _ADJUSTMENT * _RATE_GAIN * (share - 0.5))
    rate = min(max(rate, _LEAST_RATE * worth), _MOST_RATE * work.data.stake)
    work.floor_weight = _adjusted(state, work.floor_weight, _FLOOR)
    may_hover = work.active_count > _MOST_AT_FADING_RATE and state.best_violation == 0.0
    if (may_hover or not state.is_strict) and work.data.allowed_dissatisfaction > 0.0:
        work.floor_weight = _FLOOR_SURCHARGE * rate
    return rate


@inline
def _retime(state: Annealer) -> None:
    work, rate = state.work, wanted_timing_rate(state.work)
    if abs(rate - work.timing_rate) <= _STALE_RATE * rate:
        return
    work.timing_rate = rate
    for rank in range(work.route_count):
        index = work.ranked[rank]
        work.slots[index].is_estimated, work.is_sketched[index] = True, False
        settle(work, index)
        note_change(work, index)
    if work.data.sees_plan:
        settle_whole(work)
    add_up(state)


@shared
def adjust_prices(state: Annealer) -> None:
    """Call after every step."""
    work, prices = state.work, state.work.prices
    state.steps += 1
    tolerated = state.tolerated_load * work.data.worths.overload * state.knows_feasible
    for limit in LIMITS:
        state.broken_steps[limit] += state.total[limit] > (tolerated if limit == _OVERLOAD else 0.0)
    state.broken_steps[_FLOOR] += work.dissatisfaction > work.allowed_dissatisfaction + TOLERANCE
    if state.steps % _STEPS_PER_ADJUSTMENT == 0:
        work.prices = Tally(
            prices.cost,
            _adjusted(state, prices.overload, _OVERLOAD),
            _adjusted(state, prices.overtime, _OVERTIME),
            _adjusted(state, prices.overdistance, _OVERDISTANCE),
            _adjusted(state, prices.breach, _BREACH),
            _dissatisfaction_rate(state),
        )
        if work.data.chooses_times:
            _retime(state)
