"""Setting a decoder's kernels up for a problem."""

from math import inf

import numpy as np

from metaroute.engine.shortcuts import CUTS, PLAIN_CUT, rules_that_matter
from metaroute.kernels.costing.data import Data
from metaroute.kernels.costing.ledger import ENTRY
from metaroute.kernels.costing.route import new_route
from metaroute.kernels.decoding.cuts import (
    BASE,
    CUT,
    DIRECT,
    GREEDY,
    SPLIT,
    Decoding,
)
from metaroute.model import rules
from metaroute.model.problem import Problem


def _walks_and_vets(data: Data, problem: Problem, method: int) -> tuple[bool, bool]:
    """Whether the cut must walk each trip, and check that its vehicle suits it."""
    if method == DIRECT:
        return False, False
    used, cut = rules_that_matter(problem, data), CUTS[method]
    walks, vets = not cut.by_segments.covers(used), not cut.unvetted.covers(used)
    # Segments know each of the rules below, but not these together.
    hides_charges = data.best_departure and data.soft
    if method == GREEDY and hides_charges and rules.MAX_SHIFT in used:
        walks = vets = True
    if method == GREEDY and rules.VEHICLES_FIRST in used and rules.RELOADS in used:
        vets = True
    if method == SPLIT:
        opens_hard = any(each.hard_earliest > -inf for each in problem.terms)
        walks = walks or hides_charges or (opens_hard and rules.NO_WAITING in used)
    return walks, vets


def new_decoding(data: Data, problem: Problem, method: int) -> Decoding:
    (walks, vets_vehicles), size = _walks_and_vets(data, problem, method), data.customers + 1
    assigns_depots = data.chooses_depots or data.chooses_reloads or problem.chooses_ends
    assigns_depots &= method != DIRECT
    return Decoding(
        assigns_depots=assigns_depots,
        ledger=np.zeros((1, len(data.opening_costs)), ENTRY),
        type_prices=np.zeros((size if assigns_depots else 0, len(data.vehicles))),
        bases=np.zeros(size, BASE),
        is_shut=np.zeros(data.depots),
        data=data,
        method=method,
        is_plain=PLAIN_CUT.covers(rules_that_matter(problem, data)) and not walks,
        walks=walks,
        vets_vehicles=vets_vehicles,
        seen=np.zeros(data.places),
        order=np.zeros(size),
        chosen_ways=np.zeros(len(data.groups.groups)),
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
