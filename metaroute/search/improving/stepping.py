"""Taking steps of ruin-and-recreate: all in the kernels, or operator by operator from Python."""

from math import exp, inf
from random import Random
from time import perf_counter
from types import GeneratorType
from typing import Any, NamedTuple

from metaroute.engine.editing.draft import STRINGS, Draft, Steps
from metaroute.engine.editing.editor import Editor
from metaroute.extension.choice import Choice, blaming
from metaroute.search.adaptive import Adaptation, Operator, Operators
from metaroute.search.generations.operators import acceptance
from metaroute.search.run import Run

_STEPS_PER_TEMPERATURE = 100  # what a criterion takes for a generation


class Recipe(NamedTuple):
    ruins: list[Choice]
    recreates: list[Choice]
    ruin_weights: list[float] | None
    recreate_weights: list[float] | None
    adaptation: Adaptation
    criterion: Choice | None


def is_fused(ruins: list[Choice], recreates: list[Choice], criterion: Choice | None) -> bool:
    """Whether the kernels can take whole batches of such steps by themselves."""
    chosen = [(each.name, each.component.built_in) for each in (*ruins, *recreates)]
    return chosen == [("strings", True), ("greedy", True)] and criterion is None


def stepper(recipe: Recipe, editor: Editor, run: Run) -> "FusedStepper | OpenStepper":
    fused = is_fused(recipe.ruins, recipe.recreates, recipe.criterion)
    return (FusedStepper if fused else OpenStepper)(recipe, editor, run)


def _operators(recipe: Recipe, run: Run) -> tuple[Operators, Operators]:
    def built(kind: str, choices: list[Choice], weights: list[float] | None) -> Operators:
        functions = [choice.build(run) for choice in choices]
        what = f"ruin_recreate.{kind}"
        return Operators(what, choices, functions, weights, recipe.adaptation, run.operators)

    return (
        built("ruin", recipe.ruins, recipe.ruin_weights),
        built("recreate", recipe.recreates, recipe.recreate_weights),
    )


class FusedStepper:
    def __init__(self, recipe: Recipe, editor: Editor, run: Run) -> None:
        _operators(recipe, run)  # which checks the weights
        self._editor = editor
        self._usages = [run.operators.usage(each[0]) for each in (recipe.ruins, recipe.recreates)]

    def restart(self) -> None:
        """The temperature is all that it goes by."""

    def anneal(self, steps: int, temperature: float, position: float, rng: Random) -> None:
        started = perf_counter()
        self._editor.anneal(steps, temperature)
        self.record(steps, perf_counter() - started)

    def record(self, steps: int, seconds: float) -> None:
        """The editor has taken so many. The few that it timed only share out the `seconds`."""
        state = self._editor.annealer
        timed = state.ruin_seconds, state.recreate_seconds
        for usage, own in zip(self._usages, timed, strict=True):
            usage.calls += steps
            usage.accepted += state.accepted_steps
            usage.improved += state.improving_steps
            usage.seconds += seconds * own / (sum(timed) or 1.0)
        state.accepted_steps = state.improving_steps = 0


def _chance(loss: float, temperature: float) -> float:
    return exp(-loss / temperature) if temperature else 0.0


class Criterion:
    """An acceptance component within one annealing."""

    def __init__(self, choice: Choice, run: Run) -> None:
        self._accept = acceptance(choice, run)
        self._contests: list[tuple[float, float]] = []
        self._is_prepared = False

    def __call__(self, candidate: float, current: float, position: float, rng: Random) -> bool:
        self._contests.append((candidate, current))
        if len(self._contests) >= _STEPS_PER_TEMPERATURE or not self._is_prepared:
            if hasattr(self._accept, "prepare"):
                # One contest would mislead an automatic start, so the first call has none.
                self._accept.prepare(self._contests if self._is_prepared else [], position)
            self._contests, self._is_prepared = [], True
        return bool(self._accept(candidate, current, rng))


class OpenStepper:
    def __init__(self, recipe: Recipe, editor: Editor, run: Run) -> None:
        self._recipe, self._run, self._state = recipe, run, editor.annealer
        self._draft = Draft(editor, run.scorer)
        self._steps = Steps(self._draft)
        self._ruins, self._recreates = _operators(recipe, run)
        self._noise = run.scorer.data.least_gain
        self.restart()

    def restart(self) -> None:
        """Each annealing has a criterion of its own."""
        choice = self._recipe.criterion
        self._criterion = Criterion(choice, self._run) if choice else None

    def anneal(self, count: int, temperature: float, position: float, rng: Random) -> None:
        steps, criterion = self._steps, self._criterion
        cost = steps.begin(0.0 if criterion else temperature)
        for _ in range(count):
            ruin, recreate = self._ruins.draw(rng), self._recreates.draw(rng)
            change = self._proposed(ruin, recreate, rng)
            if criterion:
                accepted = change < inf and criterion(cost + change, cost, position, rng)
            else:
                accepted = change < inf and (
                    change <= 0 or rng.random() < _chance(change, temperature)
                )
            if not accepted:
                cost = steps.undo()
                continue
            is_better, best_before = change < -self._noise, self._state.best_step
            cost = steps.keep()
            for operator in (ruin, recreate):
                operator.accepted(change > self._noise)
                if is_better:
                    operator.improved(self._state.best_step != best_before)
        steps.begin(temperature)  # which takes note of the last plan
        self._run.scorer.raise_plugin_failure()

    def _proposed(self, ruin: Operator, recreate: Operator, rng: Random) -> float:
        """The change from one step. If an operator fails, the plan is as it was."""
        draft, steps, started = self._draft, self._steps, perf_counter()
        try:
            customers = self._removed(
                ruin, STRINGS if steps.is_empty else ruin.function(draft, rng)
            )
            ruined = perf_counter()
            recreate.function(draft, customers, rng)
            if lost := steps.left_out():
                raise recreate.choice.component.error(f"left out {', '.join(lost[:3])}")
        except BaseException:
            steps.undo()
            with blaming([ruin.choice, recreate.choice]):
                raise
        ruin.usage.seconds += ruined - started
        recreate.usage.seconds += perf_counter() - ruined
        return steps.change()

    def _removed(self, ruin: Operator, returned: Any) -> list[int]:
        if isinstance(returned, GeneratorType):  # its own faults must not pass for the draft's
            returned = list(returned)
        try:
            return self._steps.remove(returned)
        except (TypeError, ValueError) as error:
            cause = error if isinstance(error, ValueError) else "expected customers' numbers"
            raise ruin.choice.component.error(f"returned {returned!r:.80}: {cause}") from None
