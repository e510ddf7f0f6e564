"""What the tests say, in plain sentences."""

from math import inf

from metaroute.experiments.analysis import Analysis, Comparison
from metaroute.experiments.references import OTHER_MODEL

_MOST_SENTENCES = 7


def p_text(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def verdict(analysis: Analysis) -> list[str]:
    """The first sentence is the headline."""
    results = analysis.results
    if not analysis.instances:
        return ["There is no verdict yet: no instance has been run under every variant."]
    if all(summary.best == inf for summary in analysis.summaries.values()):
        return ["No run found a feasible plan, so the variants cannot be compared."]
    leader = analysis.ranked_variants[0]
    if len(results.variants) == 1:
        summary = analysis.summaries[analysis.instances[0], leader]
        return [
            f"{leader} is the only variant, so there is nothing to compare; its median on"
            f" {summary.instance} is {summary.median:,.2f}."
        ]
    asked = [tuple(pair) for pair in results.manifest["comparisons"]]
    with_leader = [pair for pair in analysis.pairs if leader in pair]
    with_leader.sort(key=lambda pair: max(map(analysis.ranked_variants.index, pair)))
    sentences = []
    for first, second in (asked or with_leader)[:_MOST_SENTENCES]:
        if not asked and second == leader:
            first, second = second, first
        sentence = _on_pair(analysis, first, second, "cost")
        sentences.append(
            f"{sentence} {_on_pair(analysis, first, second, 'satisfaction')}"
            if results.models_differ
            else sentence
        )
    if len(results.variants) > 2:
        sentences.append(_on_ranking(analysis))
    return sentences


def _on_pair(analysis: Analysis, first: str, second: str, measure: str) -> str:
    def concerns(test: Comparison) -> bool:
        return {test.first, test.second} == {first, second} and test.measure == measure

    tests, overall = (
        list(filter(concerns, analysis.comparisons)),
        list(filter(concerns, analysis.overall)),
    )
    better, worse = (
        ("cheaper", "dearer") if measure == "cost" else ("more satisfying", "less satisfying")
    )
    if not tests:
        return f"{first} and {second} have no seed in common yet."
    if not any(test.wins or test.losses for test in tests):
        return f"{first} and {second} are identical in {measure} on every seed: a tie."
    won, lost = (sum(test.better == each for test in tests) for each in (first, second))
    if overall and overall[0].better and not (won or lost):
        test = overall[0]
        other = second if test.better == first else first
        ahead = test.wins if test.better == test.first else test.losses
        return (
            f"{test.better} finds significantly {better} plans than {other} across the instances"
            f" (ahead on {ahead} of {test.pairs}, {p_text(test.p_holm)})."
        )
    if not (won or lost):
        if not any(test.enough for test in tests + overall):
            return (
                f"There are too few seeds to tell {first} from {second} in {measure}:"
                f" {max(test.pairs for test in tests)} were run, and at least {tests[0].needed}"
                " are needed."
            )
        where = (
            f"on {tests[0].instance} ({p_text(tests[0].p_holm)})"
            if len(tests) == 1
            else f"on any of the {len(tests)} instances"
        )
        return (
            f"There is no significant difference in {measure} between {first} and {second} {where}."
        )
    if lost > won:
        first, second, won, lost = second, first, lost, won
    if len(tests) == 1:
        test = tests[0]
        effect = test.a12 if test.first == first else 1 - (test.a12 or 0)
        return (
            f"{first} finds significantly {better} plans than {second} on {test.instance}"
            f" ({p_text(test.p_holm)}, A12 = {effect:.2f})."
        )
    rest = f"and {worse} ones on {lost}" if lost else "with no significant difference on the rest"
    share = (
        f"all {won} instances" if won == len(tests) else f"{won} of {len(tests)} instances, {rest}"
    )
    return f"{first} finds significantly {better} plans than {second} on {share}."


def _on_ranking(analysis: Analysis) -> str:
    ranks = dict(zip(analysis.results.variants, analysis.ranking.mean_ranks, strict=True))
    leaders = [variant for variant, rank in ranks.items() if rank == min(ranks.values())]
    listed = f"{', '.join(leaders[:-1])} and {leaders[-1]}"
    who = f"{leaders[0]} has" if len(leaders) == 1 else f"{listed} tie for"
    if analysis.ranking.p is None:
        return f"{who} the lowest median cost."
    return (
        f"{who} the best mean rank over the instances, {min(ranks.values()):.2f} (Friedman"
        f" {p_text(analysis.ranking.p)})."
    )


def caveats(analysis: Analysis) -> list[str]:
    """What a referee must know before trusting the verdict."""
    results, summaries, notes = analysis.results, analysis.summaries.values(), []
    runs, failed = sum(each.runs for each in summaries), sum(each.failed for each in summaries)
    if results.missing:
        notes.append(
            f"{results.missing:,} runs are not done yet; the same `metaroute run` command resumes."
        )
    if failed:
        notes.append(f"{failed:,} of {runs:,} runs failed. They rank last.")
    if infeasible := runs - failed - sum(each.feasible for each in summaries):
        notes.append(f"{infeasible:,} of {runs:,} runs ended infeasible. They rank last.")
    if results.models_differ:
        source = results.manifest["compare_under"]
        whose = (
            "the model given as compare_under"
            if source not in results.variants
            else f"the model of {source}"
        )
        notes.append(
            f"The variants' models differ, so every plan was costed again under {whose}, and is"
            " compared on that cost and on satisfaction."
        )
    if any(map(results.vehicles_come_first, results.instances)):
        notes.append("Vehicles come first: of two plans, the one with fewer counts as the cheaper.")
    stops = [cell["config"]["stop"] for cell in results.cells.values()]
    if any(
        stop["generations"] or stop["stagnation"] or stop["target"] is not None or stop["when"]
        for stop in stops
    ):
        notes.append(
            "A stopping rule other than evaluations or seconds is in force, so the variants' effort"
            " may differ; see the evaluations column."
        )
    if unusable := {
        instance
        for (instance, _), cell in results.cells.items()
        if cell["has_solution_file"] and cell["common_best_known"] is None
    }:
        notes.append(
            f"No gap is given for {', '.join(sorted(unusable)[:10])}: the .sol file is no feasible"
            " plan under this model."
        )
    if recosted := {
        instance
        for (instance, _), cell in results.cells.items()
        if cell.get("reference") == OTHER_MODEL
    }:
        notes.append(
            f"The gap on {', '.join(sorted(recosted)[:10])} is to the plan in the .sol file, costed"
            " under this model. The file states another cost, so that plan is no best known here;"
            " give your own as best_known."
        )
    notes += results.manifest.get("doubts", [])[:_MOST_SENTENCES]
    if mixed := [library for library, versions in results.versions.items() if len(versions) > 1]:
        notes.append(f"The runs were made with more than one version of {', '.join(mixed)}.")
    return notes
