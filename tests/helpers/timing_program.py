"""A plan's cheapest timetables as a mixed-integer program, written apart from the scheduler.

Each arrival lies on one piece of its stop's cost, which is linear between the corners given here.
It knows no speed profile and no curved penalty.
"""

from itertools import pairwise
from math import inf

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from metaroute.model.driving.service import driving_time
from metaroute.model.driving.timetable import drive

HORIZON = 700.0


class Program:
    def __init__(self):
        self.costs, self.bounds, self.whole, self.rows = [], [], [], []

    def variable(self, low, high, cost=0.0, whole=False):
        self.costs.append(cost), self.bounds.append((low, high)), self.whole.append(whole)
        return len(self.costs) - 1

    def require(self, terms, low, high):
        self.rows.append((terms, low, high))

    def least(self):
        matrix = np.zeros((len(self.rows), len(self.costs)))
        for row, (terms, _, _) in zip(matrix, self.rows, strict=True):
            for variable, factor in terms:
                row[variable] += factor
        solved = milp(
            self.costs,
            integrality=self.whole,
            bounds=Bounds(*np.transpose(self.bounds)),
            constraints=LinearConstraint(matrix, *np.transpose([row[1:] for row in self.rows])),
            options={"mip_rel_gap": 1e-9, "presolve": False},
        )
        return solved.fun if solved.success else inf


def _on_arrival(problem, customer, arrival):
    """The start of service, what the stop costs, and its dissatisfaction."""
    rules, terms = problem.rules, problem.terms[customer]
    window = terms.window
    start = max(arrival, window.earliest, terms.hard_earliest) if rules.wait else arrival
    sides = (
        (window.earliest - arrival, terms.early_rate),
        (arrival - window.latest, terms.late_rate),
    )
    cost = sum(rules.penalty(by, rate) for by, rate in sides if by > 0 and rate is not None)
    unhappiness = problem.weight(customer) * (1 - rules.satisfaction(start, window))
    cost += rules.waiting_cost * (start - arrival) + rules.dissatisfaction_price * unhappiness
    return np.array([start, cost, unhappiness])


def _add_stop(program, problem, customer, unhappiness):
    """Returns the terms of its arrival, and of its start."""
    terms, arrival, start, chosen = problem.terms[customer], [], [], []
    window, kinks = terms.window, problem.rules.penalty_kinks
    corners = {0.0, HORIZON, *window[:4], terms.hard_earliest, terms.hard_latest}
    corners |= {end for kink in kinks for end in (window.earliest - kink, window.latest + kink)}
    first = 0.0 if problem.rules.wait else max(0.0, terms.hard_earliest)
    corners = sorted(each for each in corners if first <= each <= min(HORIZON, terms.hard_latest))
    for low, high in [*zip(corners, corners, strict=True), *pairwise(corners)]:
        near, far = (_on_arrival(problem, customer, low + (high - low) * x) for x in (1 / 3, 2 / 3))
        at_low, rise = 2 * near - far, 3 * (far - near)
        is_on, along = program.variable(0, 1, at_low[1], True), program.variable(0, 1, rise[1])
        program.require([(along, 1), (is_on, -1)], -inf, 0)
        chosen.append((is_on, 1))
        arrival += [(is_on, low), (along, high - low)]
        start += [(is_on, at_low[0]), (along, rise[0])]
        unhappiness += [(is_on, at_low[2]), (along, rise[2])]
    program.require(chosen, 1, 1)
    return arrival, start


def _negated(terms):
    return [(variable, -factor) for variable, factor in terms]


def _add_route(program, problem, route, unhappiness):
    vehicle, rules = problem.fleet[route.vehicle_type], problem.rules
    begun = program.variable(vehicle.start, HORIZON, -vehicle.time_cost)
    back = None
    for number, trip in enumerate(route.trips, 1):
        loading = program.variable(vehicle.start, HORIZON) if back is not None else begun
        program.require([(loading, 1)], max(problem.places[each].release for each in trip), inf)
        if back is not None:
            program.require([(loading, 1), (back, -1)], 0, inf)
        here, clock, stay = vehicle.depot, [(loading, 1)], vehicle.loading_time
        for customer in trip:
            arrival, start = _add_stop(program, problem, customer, unhappiness)
            may_pause = rules.pauses and here != vehicle.depot
            pause = program.variable(0, HORIZON * may_pause, rules.waiting_cost)
            gap = stay + driving_time(problem, vehicle, here, customer)
            program.require([*arrival, *_negated(clock), (pause, -1)], gap, gap)
            here, clock, stay = customer, start, problem.places[customer].service
        is_last = number == len(route.trips)
        closes = problem.terms[vehicle.depot].hard_latest
        back = program.variable(0, problem.closing(vehicle) if is_last else closes)
        target = vehicle.ends_at if is_last else vehicle.depot
        gap = stay + driving_time(problem, vehicle, here, target)
        program.require([(back, 1), *_negated(clock)], gap, gap)
    program.costs[back] += vehicle.time_cost
    program.require([(back, 1), (begun, -1)], 0, vehicle.max_shift)


def least_timing_cost(problem, plan):
    """Of penalties, waiting, time and dissatisfaction; infinite if no timetable is feasible."""
    program, unhappiness = Program(), []
    for route in plan.routes:
        assert drive(problem, route).end < HORIZON
        _add_route(program, problem, route, unhappiness)
    served, everyone = (sum(map(problem.weight, x)) for x in (plan.customers, problem.customers))
    program.require(unhappiness, -inf, served - problem.rules.min_satisfaction * everyone)
    return program.least()
