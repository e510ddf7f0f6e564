"""From an order of customers to a plan."""

from collections.abc import Sequence
from typing import Literal

from metaroute.extension.component import component
from metaroute.kernels.decoding.cuts import DIRECT, GREEDY, GREEDY_BY_LOAD, SPLIT
from metaroute.model.plan import Plan
from metaroute.search.run import Run


class _CompiledDecoder:
    def __init__(self, run: Run, method: int) -> None:
        self._scorer = run.scorer
        self._first_customer = 0 if method == DIRECT else run.problem.customers.start
        self.decoding = run.scorer.decoding(method)
        run.scorer.prepare(self.decoding)

    def __call__(self, order: Sequence[int]) -> Plan:
        return self._scorer.decode(self.decoding, [stop - self._first_customer for stop in order])


@component("decoder", encodings=("permutation", "keys"))
class Greedy(_CompiledDecoder):
    """The paper's cut: a trip ends before the customer who would break its load or a hard limit."""

    def __init__(self, run: Run, *, cut_on: Literal["limits", "capacity"] = "limits") -> None:
        super().__init__(run, GREEDY if cut_on == "limits" else GREEDY_BY_LOAD)
        if len(run.problem.fleet) > 1 and not self.decoding.assigns_depots:
            run.add_notes(
                "the greedy decoder cannot choose between depots or vehicle types by cost; to let"
                " it choose, set algorithm.decoder: split"
            )


@component("decoder", encodings=("permutation", "keys"))
class Split(_CompiledDecoder):
    """Chooses cuts and vehicles by cost, so a trip may end early."""

    def __init__(self, run: Run) -> None:
        super().__init__(run, SPLIT)


@component("decoder", encodings=("routes",))
class Direct(_CompiledDecoder):
    """Reads trips and vehicles straight from a routes chromosome."""

    def __init__(self, run: Run) -> None:
        super().__init__(run, DIRECT)
