"""Optuna proposes the trials, a batch at a time, and learns from each race."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from metaroute.experiments.running.jobs import Record
from metaroute.experiments.running.runner import Runner
from metaroute.model.errors import InputError
from metaroute.tuning.race import Race, Trial
from metaroute.tuning.space import suggested
from metaroute.tuning.spec import TuningSpec

_MOST_IDLE_TRIALS = 60  # in a row without a new run: the space is used up, or nothing in it works
_FEWEST_FOR_IMPORTANCE, _TOP_SHARE = 8, 0.25


@contextmanager
def quiet_optuna() -> Iterator[Any]:
    try:
        import optuna
    except ImportError as error:
        raise InputError("tuning needs Optuna; it comes with metaroute's 'tune' extra") from error
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield optuna
    finally:
        optuna.logging.set_verbosity(verbosity)


def run_trials(spec: TuningSpec, runner: Runner, optuna: Any) -> Record:
    """The history, as the store keeps it. It does not depend on the number of workers."""
    runner.watcher.expect(spec.runs)
    race, trials, idle = Race(spec, runner), list[Trial](), 0
    sampler = optuna.samplers.TPESampler(seed=spec.seed, constant_liar=True)
    study, leaders = optuna.create_study(sampler=sampler), {0}
    while race.room > 0 and idle < _MOST_IDLE_TRIALS:
        asked, spent = [study.ask() for _ in range(min(spec.batch, race.room))], race.spent
        batch = [Trial(each.number + 1, suggested(spec.parameters, each)) for each in asked]
        race.run(batch)
        for question, trial in zip(asked, batch, strict=True):
            study.tell(question, trial.score)
        trials += batch
        leaders.add(race.leader.number)
        idle = idle + len(batch) if race.spent == spent else 0
    runner.watcher.expect(None)
    if all(trial.error for trial in trials):
        raise InputError(f"every trial failed; the first with: {trials[0].error}")
    return {
        "runs": race.spent,
        "instances": [
            spec.training.instances[at].name
            for at in sorted({each.instance for each in race.heats})
        ],
        "seeds": [heat.seed for heat in race.heats],
        "parameters": [
            {
                "key": each.key,
                "choices": each.choices,
                "low": each.low,
                "high": each.high,
                "log": each.log,
            }
            for each in spec.parameters
        ],
        "trials": [_trial_record(each, each.number in leaders) for each in (race.untuned, *trials)],
        "winner": race.leader.number,
        "importance": _importance(study, optuna),
    }


def _trial_record(trial: Trial, has_led: bool) -> Record:
    return {
        "number": trial.number,
        "values": trial.values,
        "runs": len(trial.losses),
        "score": trial.score,
        "has_led": has_led,
        "runs_so_far": trial.runs_so_far,
        "error": trial.error,
    }


def _importance(study: Any, optuna: Any) -> dict[str, float]:
    """By PED-ANOVA (Watanabe et al. 2023); empty if the trials are too few or too alike."""
    if len(study.trials) < _FEWEST_FOR_IMPORTANCE or len({each.value for each in study.trials}) < 2:
        return {}
    # Against the whole space: against the trials, a value that the tuner has settled on gets none.
    evaluator = optuna.importance.PedAnovaImportanceEvaluator(
        target_quantile=_TOP_SHARE, evaluate_on_local=False
    )
    shares = optuna.importance.get_param_importances(study, evaluator=evaluator)
    return {key: float(share) for key, share in shares.items()}
