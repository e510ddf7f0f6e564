"""Plugins that see the whole plan: its routes are *posted* on the board, and then shown at once."""

from metaroute.kernels.charging.completion import choose_stations
from metaroute.kernels.compiler.calls import address_of
from metaroute.kernels.compiler.jit import inline, optional
from metaroute.kernels.costing.data import Data, Route
from metaroute.kernels.costing.tally import NOTHING, Tally, plus
from metaroute.kernels.costing.walk import drive_in_detail
from metaroute.kernels.scheduling.plugin_calls import plugin_tally, show_route
from metaroute.kernels.scheduling.retiming import follow_legs, open_legs
from metaroute.kernels.scheduling.schedule import walk_route

FIRST_VIEW = 1  # of a plan
# In the legs of a plan. One showing needs room for its routes, for changed ones, and for a copy.
ROOM_NEEDED, ROOM = 3, 7


@inline
def make_room(data: Data) -> None:
    """Call before posting a plan."""
    board = data.board
    if board.used + ROOM_NEEDED * len(data.legs) > len(board.legs):
        board.used, board.epoch = len(data.legs), board.epoch + 1


@optional(lambda data: data.sees_plan)
def post_route(data: Data, route: Route, rate: float, at: int) -> Tally:
    """It becomes this view. Its legs last until the next walk, unless they are kept."""
    shift = walk_route(data, route, rate)
    if not data.fault.address:
        if data.best_departure:  # other times may have been tried last
            drive_in_detail(data, route)
        show_route(data, route, at, shift.start, shift.distance)
        data.board.tallies[at] = shift.tally
    return shift.tally


@inline
def post_completed(data: Data, route: Route, rate: float, at: int) -> Tally:
    """One that lacks only its stations."""
    if data.has_batteries and not data.fault.address:
        choose_stations(data, route)
    return post_route(data, data.charging.route if data.has_batteries else route, rate, at)


@optional(lambda data: data.sees_plan)
def keep_legs(data: Data, at: int) -> None:
    """The view gets a copy of its own."""
    board, view = data.board, data.board.views[at]
    if data.fault.address:
        return
    for index in range(view.leg_count):
        board.legs[board.used + index] = board.legs[view.first_leg + index]
    view.first_leg, view.legs_address = board.used, address_of(board.legs[board.used])
    board.used += view.leg_count


@optional(lambda data: data.retimes_plan)
def retime_plan(data: Data, count: int) -> Tally:
    """What its timetable adds to the routes' tallies. Their own plugins are called only now."""
    board, views = data.board, range(FIRST_VIEW, FIRST_VIEW + count)
    for at in views:
        keep_legs(data, at)  # the posted ones must stay as they are
        open_legs(data, board.views[at])
    added = plugin_tally(data, data.timetable[0], FIRST_VIEW, count)
    for at in views:
        if data.fault.address:
            break
        tally = follow_legs(data, board.views[at], board.tallies[at])
        for plugin in data.route_plugins:
            tally = plus(tally, plugin_tally(data, plugin, at, 1), 1.0)
        added = plus(added, plus(tally, board.tallies[at], -1.0), 1.0)
    return added


@optional(lambda data: data.sees_plan)
def plan_tally(data: Data, count: int) -> Tally:
    """What so many posted routes add up to, beyond their own tallies."""
    if count == 0 or data.fault.address:
        return NOTHING
    used = data.board.used
    added = retime_plan(data, count) if data.retimes_plan else NOTHING
    for plugin in data.plan_plugins:
        added = plus(added, plugin_tally(data, plugin, FIRST_VIEW, count), 1.0)
    data.board.used = used
    return added
