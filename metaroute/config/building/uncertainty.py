"""From the settings of `uncertainty` to its distributions."""

import numpy as np

from metaroute.config.keys.settings import UncertaintySettings
from metaroute.extension.choice import Choice, blaming
from metaroute.io import limits
from metaroute.model.errors import refuse
from metaroute.model.problem import Problem
from metaroute.model.rules.uncertainty import LEARNT_DEMANDS, REPLAYS
from metaroute.model.uncertainty import Distribution, Table, Uncertainty


def uncertainty_of(settings: UncertaintySettings, problem: Problem) -> Uncertainty | None:
    """None if every day goes as planned, and nothing more is asked of it."""
    refuse(
        f"uncertainty.{key}: poisson is for demands; try {{name: lognormal, cv: 0.3}}"
        for key in ("travel_time", "service")
        if _is_poisson(getattr(settings, key))
    )
    choices = settings.travel_time, settings.service, settings.demand
    travel_time, service, demand = map(_distribution, choices)
    if not (travel_time or service or demand or settings.on_time):
        return None
    (LEARNT_DEMANDS if demand else REPLAYS).require(problem)
    counts = settings.scenarios, settings.samples
    is_poisson = _is_poisson(settings.demand)
    return Uncertainty(travel_time, service, demand, is_poisson, *counts, settings.on_time or None)


def _is_poisson(choice: Choice | None) -> bool:
    return choice is not None and choice.component.built_in and choice.name == "poisson"


def _distribution(choice: Choice | None) -> Distribution | None:
    if choice is None or (choice.component.built_in and choice.options.get("cv") == 0):
        return None
    function, error = choice.build(), choice.component.error

    def checked(rng: np.random.Generator, mean: Table) -> Table:
        with blaming([choice]):
            answer = np.asarray(function(rng, mean))
        if answer.shape != mean.shape or answer.dtype.kind not in "fiu":
            raise error(f"returned {answer!r:.80}; expected numbers in the shape of `mean`")
        if len(wrong := answer[~((answer >= 0) & (answer <= limits.MAGNITUDE))]):
            raise error(f"drew {wrong[0]}; expected finite numbers, none of them below 0")
        return answer.astype(float)

    return function if choice.component.built_in else checked
