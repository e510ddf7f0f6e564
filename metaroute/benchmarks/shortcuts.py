"""What each special path of the search earns: a generated case is solved with it and without.

python -m metaroute.benchmarks.shortcuts [--only TITLE ...] [--seeds N]
"""

from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from random import Random
from statistics import fmean
from typing import Any, NamedTuple
from unittest.mock import patch

from metaroute import Result, solve
from metaroute.components.annealing import ruin_recreate
from metaroute.engine import shortcuts
from metaroute.engine.editing import editor
from metaroute.kernels.decoding.cuts import GREEDY, SPLIT
from metaroute.model.instance import Instance, Place
from metaroute.model.rules.rule import Handles

Switch = Callable[[], AbstractContextManager[Any]]
HARD = {"model.windows": "hard"}
SOFT = {"model.windows": "soft", "model.penalty": {"early": 1, "late": 3}}
RISK = SOFT | {"uncertainty.travel_time": {"name": "lognormal", "cv": 0.3}}


def generated(customers: int, width: float = 0.0, depots: int = 1) -> Instance:
    """On a square of side 100. Windows are so wide, if at all."""
    rng = Random(customers)
    places = [Place("D0", True, 50, 50)]
    for at in range(1, depots):
        x, y = rng.uniform(0, 100), rng.uniform(0, 100)
        places.append(Place(f"D{at}", True, x, y))
    if depots > 1:
        places = [replace(x, opening_cost=rng.uniform(100, 200)) for x in places]
    for at in range(customers):
        x, y, opens = rng.uniform(0, 100), rng.uniform(0, 100), rng.uniform(80, 500)
        place = Place(str(at), False, x, y, rng.randint(1, 30), 10)
        places.append(replace(place, earliest=opens, latest=opens + width) if width else place)
    return Instance("generated", tuple(places), settings={"fleet": {"capacity": 200}})


def all_due_at_once(customers: int) -> Instance:
    depot, *others = generated(customers).places
    places = depot, *(replace(each, latest=0.0, service=0.0) for each in others)
    return Instance("generated", places, settings={"fleet": {"vehicles": 1}})


def without(*paths: Handles) -> Switch:
    @contextmanager
    def switched_off() -> Iterator[None]:
        with ExitStack() as stack:
            for each in paths:
                stack.enter_context(patch.object(each, "covers", return_value=False))
            yield

    return switched_off


def returning(value: Any, module: Any, function: str) -> Switch:
    return lambda: patch.object(module, function, return_value=value)


class Trial(NamedTuple):
    switch: Switch
    instance: Instance
    keys: dict[str, Any]
    config: str = "memetic"
    seconds: float = 2.0


def trials() -> dict[str, Trial]:
    plain, timed, large = generated(300), generated(200, 60), generated(400, 60)
    segments = without(shortcuts.SEGMENT_COSTS, shortcuts.SEGMENT_LIMITS, shortcuts.EXACT_SIEVE)
    pausing, by_split = SOFT | {"model.pauses": True}, HARD | {"algorithm.decoder": "split"}
    costs = [{"name": "fuel", "per_load": 0.005}, {"name": "spoilage", "price": 0.5}]
    cold_chain = SOFT | {"model.departure": "best", "model.costs": costs}
    return {
        "lean": Trial(without(shortcuts.LEAN), plain, {}),
        "segments": Trial(segments, timed, HARD),
        "exact sieve": Trial(without(shortcuts.EXACT_SIEVE), timed, HARD),
        "plain walk": Trial(without(shortcuts.PLAIN_WALK), timed, HARD, "sa-ga"),
        "plain cut": Trial(without(shortcuts.PLAIN_CUT), timed, HARD, "sa-ga"),
        "greedy cut by segments": Trial(without(*shortcuts.CUTS[GREEDY]), timed, HARD, "sa-ga"),
        "split by segments": Trial(without(*shortcuts.CUTS[SPLIT]), timed, by_split, "sa-ga"),
        "fewer departures": Trial(without(shortcuts.NARROW_STAGES), timed, pausing),
        "many days at once": Trial(without(shortcuts.PLAIN_REPLAY), timed, RISK),
        "sketches": Trial(without(shortcuts.SKETCHES), timed, cold_chain),
        "regions": Trial(without(shortcuts.PARTS), generated(400), {}, seconds=8.0),
        "set partitioning": Trial(without(shortcuts.ROUTE_POOL), timed, HARD, seconds=4.0),
        "moves of blocks": Trial(
            returning(1, editor, "fit_block_moves"), all_due_at_once(150), SOFT
        ),
        "removing routes": Trial(
            returning(False, ruin_recreate, "reduction_pays"),
            large,
            HARD | {"fleet.capacity": 1000, "fleet.fixed_cost": 1000},
        ),
        "race of depots": Trial(
            returning(None, ruin_recreate, "DepotRace"),
            generated(200, depots=15),
            {"model.choose_depots": True},
        ),
    }


def _rate(result: Result) -> float:
    return result.search["evaluations"] / result.search["seconds"]


def compared(trial: Trial, seeds: int) -> tuple[float, float]:
    """Its speed with the path against without, and how much more the plans cost without it."""

    def solved(seed: int) -> Result:
        keys, seconds = trial.keys, trial.seconds
        return solve(trial.instance, trial.config, overrides=keys, time_limit=seconds, seed=seed)

    speeds, costs = [], []
    for seed in range(seeds):  # in turns, so that noise hits both
        usual = solved(seed)
        with trial.switch():
            other = solved(seed)
        speeds.append(_rate(usual) / _rate(other))
        costs.append(other.objective / usual.objective - 1)
    return fmean(speeds), fmean(costs)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the rows' titles")
    parser.add_argument("--seeds", type=int, default=3)
    options = parser.parse_args()
    print("| Path | Speed with it | Cost without it |\n|---|---:|---:|")
    for title, trial in trials().items():
        if any(part in title for part in options.only):
            speed, cost = compared(trial, options.seeds)
            print(f"| {title} | {speed:.2f} | {cost:+.2%} |", flush=True)


if __name__ == "__main__":
    main()
