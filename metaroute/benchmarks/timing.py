"""Searching with chosen times, against searching without them and timing the plan afterwards.

python -m metaroute.benchmarks.timing INSTANCE... [--seconds 2]
"""

from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from metaroute import Result, evaluate, solve

SOFT = {"model": {"windows": "soft"}}
MODELS = {"best": {"departure": "best"}, "pauses": {"pauses": True}}


def _rate(result: Result) -> float:
    return result.search["improvement_evaluations"] / result.search["seconds"]


def compared(instance: Path, seconds: float) -> list[str]:
    """For each model: the share of the steps a second that it keeps, and its change in cost."""
    usual, cells = solve(instance, SOFT, time_limit=seconds, seed=11), []
    for model in MODELS.values():
        config: list[Any] = [SOFT, {"model": model}]
        own = solve(instance, config, time_limit=seconds, seed=11)
        change = own.objective / evaluate(instance, usual.plan, config).objective - 1
        cells += [f"{_rate(own) / _rate(usual):.2f}", f"{change:+.1%}" if own.feasible else "-"]
    return cells


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=2.0, help="for each run")
    options = parser.parse_args()
    titles = [f"{name}: {what}" for name in MODELS for what in ("speed", "cost")]
    print(f"| Instance | {' | '.join(titles)} |\n|---|{'---:|' * len(titles)}")
    for path in options.files:
        print(f"| {path.stem} | {' | '.join(compared(path, options.seconds))} |", flush=True)


if __name__ == "__main__":
    main()
