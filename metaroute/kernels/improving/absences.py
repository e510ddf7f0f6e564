"""Making do with fewer vehicles, by absences (Christiaens and Vanden Berghe 2020).

No limit is ever broken; instead, some customers wait on no route. A step is kept if fewer wait
after it, or ones who have waited less often.
"""

from math import inf

from metaroute.kernels.compiler.jit import entry, kernel
from metaroute.kernels.compiler.struct import Ints, Struct
from metaroute.kernels.editing.routes import begin_step, load_tour, step_change, undo_step
from metaroute.kernels.editing.workspace import below, uniform
from metaroute.kernels.improving.anneal import CONTINUE
from metaroute.kernels.improving.annealer import Annealer, random_customer
from metaroute.kernels.improving.optional import count_unserved
from metaroute.kernels.improving.recreate import find_position, insert, order_unrouted
from metaroute.kernels.improving.ruin import remove_strings

_SEEDS_AMONG_ABSENT = 0.5


class Absences(Struct):
    annealer: Annealer
    forbidding: float  # a change that only a broken limit can cause, at the workspace's prices
    counts: Ints  # by customer, of the steps for which it has waited
    absent: Ints
    absent_count: int
    missed: Ints  # those whom the current step has found no place for


@kernel
def _insert_those_who_fit(absences: Absences, most_missed: int, most_waited: int) -> int:
    """Returns how many do not; or -1, once they exceed both limits."""
    state, work, missed, waited = absences.annealer, absences.annealer.work, 0, 0
    order_unrouted(work)
    for index in range(work.unrouted_count):
        customer = int(work.unrouted[index])
        if (
            work.data.prizes[customer] < inf
            and work.data.allowed_dissatisfaction >= work.data.customers
        ):
            count_unserved(work, customer, 1)
            continue
        find_position(work, customer, state.reach, state.blink)
        if work.best_change < absences.forbidding:
            work.is_known = work.data.unbounded
            insert(work, customer, work.best_head, work.best_form)
            continue
        absences.missed[missed], missed = customer, missed + 1
        waited += absences.counts[customer]
        if missed >= most_missed and waited >= most_waited:
            return -1
    return missed


@kernel
def _adopt(absences: Absences, missed: int) -> None:
    absences.absent_count = missed
    for index in range(missed):
        absences.absent[index] = absences.missed[index]


@entry
def fit_in(absences: Absences, length: int, steps: int) -> int:
    """Take steps until nobody waits, and return how many that took. Starts as `anneal` does."""
    state, work = absences.annealer, absences.annealer.work
    if length != CONTINUE:
        load_tour(work, length)
        _adopt(absences, _insert_those_who_fit(absences, len(work.nodes), 0))
    for step in range(steps):
        count, seed, waited = absences.absent_count, random_customer(work), 0
        if count == 0:
            return step
        if uniform(work) < _SEEDS_AMONG_ABSENT:
            seed = absences.absent[below(work, count)]
        begin_step(work)
        remove_strings(work, seed, state.removals, state.longest_string)
        for index in range(count):
            customer = absences.absent[index]
            absences.counts[customer] += 1
            waited += absences.counts[customer]
            work.unrouted[work.unrouted_count] = customer
            work.unrouted_count += 1
        missed = _insert_those_who_fit(absences, count, waited + 1)
        if missed >= 0 and step_change(work) < absences.forbidding:
            _adopt(absences, missed)
        else:
            undo_step(work)
    return steps
