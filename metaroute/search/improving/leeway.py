"""How far an annealing may stray from the true model, from its hot start to its cold end."""

from metaroute.engine.editing.editor import Editor

# In customers' worth of cost; they adapt from there.
_FIRST_PRICES, _FIRST_DISSATISFACTION_RATE = 10.0, 0.5
# A little overload while hot lets tightly packed routes trade customers. A vast plan gets too few
# steps for each customer to win back what mending that costs.
_TOLERATED_LOAD, _STRICT_FROM, _VAST = 0.7, 0.8, 2000
_PACKED_TOLERATED_LOAD = 0.2  # in a packed day, there is no time for the trip that would mend it
_FEASIBLE_SHARE, _VAST_FEASIBLE_SHARE = 0.4, 0.9
# A larger plan answers a change of price more slowly, so quick prices would only swing.
_MOST_AT_FULL_GAIN, _FULL_GAIN_UNTIL = 150, 0.05
# A starting plan first takes on too many optional customers: a route pays only once it has grown.
_PRIZE_INFLATION, _TRUE_PRIZES_FROM = 3.0, 0.35
# Where gaps in a day cost, a hot plan spreads over too many vehicles, and can hardly give one back.
_ROUTE_PRICE, _FREE_ROUTES_FROM = 150.0, 0.6  # the first in gaps of one customer's time


def begin_prices(editor: Editor) -> None:
    data = editor.work.data
    editor.scale_prices(_FIRST_PRICES)
    if data.allowed_dissatisfaction < data.customers:
        editor.rate_dissatisfaction(_FIRST_DISSATISFACTION_RATE)


def set_leeway(editor: Editor, position: float, is_starting: bool, gap_rate: float = 0.0) -> None:
    """With a `gap_rate`, vehicles have a price at first."""
    work, state = editor.work, editor.annealer

    def fading(end: float) -> float:
        return max(0.0, 1 - position / end)

    is_vast = work.data.customers > _VAST
    tolerated = _PACKED_TOLERATED_LOAD if editor.scorer.packs_days else _TOLERATED_LOAD
    state.tolerated_load = 0.0 if is_vast else tolerated * fading(_STRICT_FROM)
    state.ceiling, state.is_strict = 1 + 2 * state.tolerated_load, position > _STRICT_FROM
    state.feasible_share = _VAST_FEASIBLE_SHARE if is_vast else _FEASIBLE_SHARE
    state.gain = max(min(1.0, _MOST_AT_FULL_GAIN / work.active_count), fading(_FULL_GAIN_UNTIL))
    work.prize_factor = 1 + (_PRIZE_INFLATION * fading(_TRUE_PRIZES_FROM) if is_starting else 0.0)
    work.route_price = (
        _ROUTE_PRICE * gap_rate * work.data.worths.overtime * fading(_FREE_ROUTES_FROM)
    )
