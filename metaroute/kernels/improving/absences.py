"""Making do with fewer vehicles, by absences (Christiaens and Vanden Berghe 2020).

No limit is ever broken; instead, some customers wait on no route. A step is kept if fewer wait
after it, or ones who have waited less often.
"""

from math import inf

from metaroute.kernels.compiler.jit import entry, kernel
from metaroute.kernels.compiler.struct import Ints, Struct
from metaroute.kernels.editing.chance import below, uniform
from metaroute.kernels.editing.routes import add_unrouted
from metaroute.kernels.editing.steps import begin_step, step_change, undo_step
from metaroute.kernels.editing.tours import load_tour
from metaroute.kernels.improving.annealer import Annealer, random_job
from metaroute.kernels.improving.optional import count_unserved
from metaroute.kernels.improving.recreate import cheapest_change, insert_cheapest, order_unrouted
from metaroute.kernels.improving.ruin import remove_strings

_SEEDS_AMONG_ABSENT = 0.5


class Absences(Struct):
    annealer: Annealer
    forbidding: float  # a change that only a broken limit can cause, at the workspace's prices
    counts: Ints  # by job, of the steps for which it has waited
    absent: Ints
    absent_count: int
    missed: Ints  # those whom the current step has found no place for


@kernel
def _insert_those_who_fit(absences: Absences, most_missed: int, most_waited: int) -> int:
    """Returns how many do not; or -1, once they exceed both limits."""
    state, work, missed, waited = absences.annealer, absences.annealer.work, 0, 0
    order_unrouted(work)
    for index in range(work.unrouted_count):
        job = work.unrouted[index]
        if (
            work.data.jobs[job].prize < inf
            and work.data.allowed_dissatisfaction >= work.data.customers
        ):
            count_unserved(work, job, 1)
            continue
        if cheapest_change(work, job, state.reach, state.blink) < absences.forbidding:
            insert_cheapest(work, job)
            continue
        absences.missed[missed], missed = job, missed + 1
        waited += absences.counts[job]
        if missed >= most_missed and waited >= most_waited:
            return -1
    return missed


@kernel
def _adopt(absences: Absences, missed: int) -> None:
    absences.absent_count = missed
    for index in range(missed):
        absences.absent[index] = absences.missed[index]


@entry
def begin_fitting(absences: Absences, length: int) -> None:
    """From the first `length` stops of `work.tour`."""
    work = absences.annealer.work
    load_tour(work, length)
    _adopt(absences, _insert_those_who_fit(absences, len(work.nodes), 0))
    step_change(work)


@entry
def fit_in(absences: Absences, steps: int) -> int:
    """Take steps until nobody waits, and return how many that took."""
    state, work = absences.annealer, absences.annealer.work
    for step in range(steps):
        count, seed, waited = absences.absent_count, random_job(work), 0
        if count == 0:
            return step
        if uniform(work) < _SEEDS_AMONG_ABSENT:
            seed = absences.absent[below(work, count)]
        begin_step(work)
        remove_strings(work, seed, state.removals, state.longest_string)
        for index in range(count):
            job = absences.absent[index]
            absences.counts[job] += 1
            waited += absences.counts[job]
            add_unrouted(work, job)
        missed = _insert_those_who_fit(absences, count, waited + 1)
        if missed >= 0 and step_change(work) < absences.forbidding:
            _adopt(absences, missed)
        else:
            undo_step(work)
    return steps
