"""What a tuning adds to the report of its test: the winner, the history, and what mattered."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, PercentFormatter

from metaroute.experiments.running.jobs import Record
from metaroute.io.output.spreadsheet import write_records
from metaroute.report.canvas import colour, make_logarithmic, new_figure, panels, wrapped
from metaroute.report.page import Picture, figure_files, picture
from metaroute.report.tables import Table, number

TUNING_FIGURES = ("history", "importance", "parameters")
TUNING_OUTPUTS = ("trials.csv", *figure_files(TUNING_FIGURES))

_MOST_LISTED, _MOST_PANELS = 10, 12
_SCORE = "training score, % from untuned"
_SCORE_NOTE = (
    "A score is the mean cost above the untuned config's on the training runs, in percent. An"
    " infeasible run counts 150 to 200. It is estimated for a trial that dropped out, and"
    " flatters the winner: only the test shows what was gained."
)


def trial_rows(history: Record) -> list[dict[str, Any]]:
    return [
        {
            "trial": trial["number"],
            "score_percent": None if trial["error"] else 100 * trial["score"],
            "runs": trial["runs"],
            "winner": trial["number"] == history["winner"],
            **{key: _flat(value) for key, value in trial["values"].items()},
            "error": trial["error"],
        }
        for trial in history["trials"]
    ]


def _flat(value: Any) -> Any:
    return str(value) if isinstance(value, dict | list) else value


def tuning_blocks(history: Record, folder: Path) -> Iterator[Picture | Table]:
    write_records(folder / "trials.csv", trial_rows(history))
    yield _winner_table(history)
    yield picture(folder, "history", _history_figure(history), "History", _SCORE_NOTE)
    if history["importance"]:
        note = "PED-ANOVA: how closely the best quarter of the trials agree on each key's value."
        figure = _importance_figure(history["importance"])
        yield picture(folder, "importance", figure, "Which parameters matter", note)
    note = "A dot is a trial, and the star the winner. The tuner tries good regions more often."
    yield picture(folder, "parameters", _parameters_figure(history), "Score by parameter", note)
    yield _trials_table(history)


def _winner_table(history: Record) -> Table:
    values, rows = history["trials"][history["winner"]]["values"], []
    for each in history["parameters"]:
        key, share = each["key"], history["importance"].get(each["key"])
        tried = ", ".join(map(str, each["choices"])) or f"{each['low']:g} to {each['high']:g}"
        rows.append(
            [key, tried, str(values.get(key, "–")), "–" if share is None else f"{share:.0%}"]
        )
    note = (
        f"{len(history['trials']) - 1} trials shared {history['runs']:,} runs on"
        f" {len(history['instances'])} training instances, with seeds of their own. best.yaml holds"
        " the whole config."
    )
    return Table("The tuned values", ["key", "tried", "tuned", "importance"], rows, note, 3, keys=1)


def _trials_table(history: Record) -> Table:
    keys = [each["key"] for each in history["parameters"]]
    best = sorted(_scored(history), key=lambda trial: (-trial["runs"], trial["score"]))
    rows = [
        [
            str(trial["number"] or "untuned"),
            number(100 * trial["score"]),
            str(trial["runs"]),
            *(str(trial["values"].get(key, "–")) for key in keys),
        ]
        for trial in best[:_MOST_LISTED]
    ]
    header = ["trial", "score %", "runs", *(key.removeprefix("algorithm.") for key in keys)]
    return Table("The best trials", header, rows, "trials.csv lists them all.")


def _scored(history: Record) -> list[Record]:
    return [trial for trial in history["trials"] if not trial["error"] or not trial["number"]]


def _draw_trials(axes: Any, history: Record, placed: list[tuple[float, Record]]) -> None:
    full = len(history["seeds"])
    styles: dict[str, Any] = {
        "dropped out": {"color": "#AAAAAA", "s": 12},
        "ran to the end": {"color": colour(0), "s": 18},
        "winner": {"color": colour(1), "s": 110, "marker": "*", "zorder": 3},
    }

    def kind(trial: Record) -> str:
        if trial["number"] == history["winner"]:
            return "winner"
        return "ran to the end" if trial["runs"] == full else "dropped out"

    for label, style in styles.items():
        dots = [(x, 100 * trial["score"]) for x, trial in placed if kind(trial) == label]
        if dots:
            axes.scatter(*zip(*dots, strict=True), label=label, linewidths=0, **style)
    axes.set_ylabel(_SCORE)


def _history_figure(history: Record) -> Figure:
    figure, trials = new_figure(7.5, 3.8), _scored(history)
    axes = figure.add_subplot()
    leaders = [(each["runs_so_far"], 100 * each["score"]) for each in trials if each["has_led"]]
    steps = zip(*leaders, (history["runs"], leaders[-1][1]), strict=True)
    axes.step(*steps, where="post", color="black", linewidth=1, label="best so far")
    _draw_trials(axes, history, [(trial["runs_so_far"], trial) for trial in trials])
    axes.set(xlabel="runs spent", xlim=(0, 1.03 * history["runs"]))
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def _importance_figure(shares: dict[str, float]) -> Figure:
    figure = new_figure(7.5, 0.8 + 0.35 * len(shares))
    axes = figure.add_subplot()
    axes.barh(range(len(shares)), list(shares.values()), color=colour(0))
    axes.set_yticks(range(len(shares)), [wrapped(key, 44) for key in shares])
    axes.set(xlabel="importance", ylim=(len(shares) - 0.4, -0.6))
    axes.xaxis.set_major_formatter(PercentFormatter(1, 0))
    return figure


def _parameters_figure(history: Record) -> Figure:
    ranked = sorted(
        history["parameters"], key=lambda each: -history["importance"].get(each["key"], 0)
    )
    figure, grid = panels(min(len(ranked), _MOST_PANELS), 3.6, 2.9)
    for axes, parameter in zip(grid, ranked, strict=False):
        key, choices = parameter["key"], parameter["choices"]
        placed = [(each["values"][key], each) for each in _scored(history) if key in each["values"]]
        if choices:
            placed = [
                (choices.index(x) + (each["number"] % 9 - 4) / 20, each) for x, each in placed
            ]
            names = [wrapped(str(each), 18) for each in choices]
            slant = {"rotation": 30, "ha": "right"} if len(choices) > 3 else {}
            axes.set_xticks(range(len(choices)), names, **slant)
            axes.set_xlim(-0.5, len(choices) - 0.5)
        elif parameter["log"]:
            make_logarithmic(axes)
            axes.xaxis.set(major_formatter="{x:g}", minor_formatter=LogFormatter())
        _draw_trials(axes, history, placed)
        axes.set_xlabel(wrapped(key, 44))
    return figure
