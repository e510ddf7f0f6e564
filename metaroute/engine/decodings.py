"""Setting a decoder's kernels up for a problem."""

from math import inf

import numpy as np

from metaroute.kernels.compiler.jit import load
from metaroute.kernels.costing.data import Data
from metaroute.kernels.costing.ledger import ENTRY
from metaroute.kernels.costing.route import new_route
from metaroute.kernels.decoding import decode, depots, floor, greedy, pairs, shedding, trips
from metaroute.kernels.decoding.cuts import (
    BASE,
    CUT,
    DIRECT,
    GREEDY,
    GREEDY_BY_LOAD,
    SPLIT,
    Decoding,
)
from metaroute.model import features
from metaroute.model.problem import Problem

_RICHER_LOADS = {features.LOADS, features.PICKUPS, features.SHIPMENTS}
_BARS_AND_UNEVEN_DRIVES = {features.SKILLS, features.BACKHAULS, features.MISSING_ARCS}
_BARS_AND_UNEVEN_DRIVES |= {features.SPEED_FACTOR, features.ENDS_AT}


def new_decoding(data: Data, problem: Problem, method: int) -> Decoding:
    used, rules, size = set(features.features_of(problem)), problem.rules, data.customers + 1
    has_shifts = any(each.max_shift < inf for each in problem.fleet)
    shifts_are_chosen = data.best_departure and data.soft and has_shifts
    hides_limits = (
        bool(rules.limits or problem.on_time) or features.SPEED_PROFILE in used or shifts_are_chosen
    )
    hides_limits |= data.has_batteries or data.has_breaks or data.has_windows
    hides_costs = (
        bool(rules.cost_plugins) or data.is_uncertain or (data.best_departure and data.soft)
    )
    # Segments let a vehicle wait for a hard opening, even if it may not.
    hides_earliness = not rules.wait and any(x.hard_earliest > -inf for x in problem.terms)
    walks = hides_limits and method != GREEDY_BY_LOAD
    walks |= (hides_costs or hides_earliness) and method == SPLIT
    vets_vehicles = bool(rules.limits if method == SPLIT else used & _RICHER_LOADS)
    if method == GREEDY:
        vets_vehicles |= hides_limits or bool(used & _BARS_AND_UNEVEN_DRIVES)
        vets_vehicles |= rules.vehicles_first and data.has_reloads
    walks |= features.LOADS in used or data.has_shipments
    is_limited = has_shifts or (data.vehicles["max_distance"] < inf).any() or data.has_bars
    is_richer = walks or is_limited or data.has_reloads or data.has_releases or problem.has_pickups
    if data.best_departure:
        load(floor.meet_floor)
    assigns_depots = data.chooses_depots or data.chooses_reloads or problem.chooses_ends
    assigns_depots &= method != DIRECT
    if data.chooses_depots:
        load(depots.depots_tally)
    return Decoding(
        assigns_depots=assigns_depots,
        ledger=np.zeros((1, len(data.opening_costs)), ENTRY),
        type_prices=np.zeros((size * assigns_depots, len(data.vehicles))),
        bases=np.zeros(size, BASE),
        is_shut=np.zeros(data.depots),
        data=data,
        method=method,
        is_plain=len(data.vehicles) == 1 and not is_richer,
        walks=walks,
        vets_vehicles=vets_vehicles,
        seen=np.zeros(data.places),
        order=np.zeros(size),
        is_within=np.zeros(size + 1),
        genes=np.zeros(size),
        stages=np.zeros(data.places),
        tour=np.zeros(data.most_stops + 2),
        route=new_route(data),
        holds=np.zeros(data.most_stops + 2),
        cuts=np.zeros(size, CUT),
        prefixes=np.zeros(size),
        tallies=np.zeros(size),
        used=np.zeros(len(data.vehicles)),
        free_first=np.zeros(len(data.vehicles)),
    )


def load_decoder(decoding: Decoding) -> None:
    """The kernels that cut its orders."""
    if decoding.method == SPLIT:
        load(trips.split)
    else:
        load(greedy.cut_plainly if decoding.is_plain else greedy.cut_greedily)
    if decoding.walks or decoding.vets_vehicles:
        load(trips.walk_trip, trips.is_unsuited, trips.pass_over_spent_vehicles)
    if decoding.data.has_optional:
        load(shedding.shed)
    if decoding.assigns_depots:
        load(depots.assign_depots)
    if decoding.data.has_shipments:
        load(pairs.form_blocks)
    if decoding.data.has_batteries:
        load(decode.add_stations_to)
