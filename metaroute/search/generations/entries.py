"""A DEAP toolbox that knows which of its entries a user has changed, and that pickles whole."""

import pickle
import warnings
from collections.abc import Callable
from io import BytesIO
from typing import Any

import cloudpickle
from deap import base

from metaroute.config.case import Case
from metaroute.search.run import Run

_SKIPPED_STEPS = {
    "replace": "nothing is annealed, and this is a plain GA",
    "improve": "no child is improved",
}


class Toolbox(base.Toolbox):
    def __init__(self, run: Run) -> None:
        self._built_ins: dict[str, Any] = {}
        super().__init__()
        self.run = run
        self.edited: frozenset[str] = frozenset()
        self.offspring_count = run.population_size  # in each generation of our own loop
        self.migration_interval = self.islands = 1
        self.individual_rates: list[str] = []  # the built-in entries that take a standing
        self.in_our_loop = False
        self.unused_steps: list[str] = []  # configured, but unknown to DEAP's loops
        self.population_drawn = run.population_size

    def seal(self, on_edit: Callable[[], None]) -> None:
        """The entries so far are the built-ins."""
        self._on_edit = on_edit
        self._built_ins = {name: each for name, each in vars(self).items() if hasattr(each, "func")}

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(name, value)
        if name in self._built_ins:
            entries = self._built_ins.items()
            self.edited = frozenset(key for key, each in entries if vars(self).get(key) is not each)
            self._on_edit()

    def note_step(self, name: str) -> None:
        if name in self.unused_steps:
            self.unused_steps.remove(name)

    def check_steps_taken(self) -> None:
        """Warn once if generations go by without a step that the config asks for."""
        if self.unused_steps and self.run.evaluations > 2 * self.population_drawn + 2:
            skipped, self.unused_steps = self.unused_steps, []
            for name in (each for each in skipped if each not in self.edited):
                message = (
                    f"this loop never calls toolbox.{name}, so {_SKIPPED_STEPS[name]}; call it in"
                    " each generation, or use metaroute.evolve(toolbox)"
                )
                self.run.add_notes(message)
                warnings.warn(message, stacklevel=4)

    def __reduce__(self) -> Any:
        return _loaded, (dumps(self.run.case, self, self.edited - {"map"}),)  # no pool can travel

    def __reduce_with_toolbox__(self, edits: frozenset[str]) -> Any:
        undone = {name: self._built_ins[name] for name in self.edited - edits}
        return object.__new__, (Toolbox,), vars(self) | undone | {"edited": self.edited & edits}


class _Pickler(cloudpickle.Pickler):
    """It takes closures too, and keeps the parts of one toolbox pointing at each other."""

    edits: frozenset[str]

    def reducer_override(self, value: Any) -> Any:
        if hasattr(type(value), "__reduce_with_toolbox__"):
            return value.__reduce_with_toolbox__(self.edits)
        return super().reducer_override(value)


def dumps(case: Case, part: Any, edits: frozenset[str]) -> bytes:
    """Part of a toolbox, which keeps only these of the user's edits.

    The case goes first, since loading it runs the plugin files that the rest refers to.
    """
    content = BytesIO()
    pickler = _Pickler(content)
    pickler.edits = edits
    pickler.dump((case, part))
    return content.getvalue()


def _loaded(content: bytes) -> Toolbox:
    return pickle.loads(content)[1]
