"""A verdict says what would make its comparison mislead."""

from matplotlib.text import Text

from metaroute import run_experiment
from metaroute.report.experiment.experiment_figures import Figures

TWENTY = {"generate": {"customers": 20}}
ROOMY = {"vehicles": 20, "capacity": 1000, "multi_trip": False}
PLAIN = "id,x,y,demand\nD,0,0,\nA,10,0,1\nB,0,10,1\nC,7,7,1\n"


def compared(variants, instances=(TWENTY,), seeds=2, **keys):
    spec = {"instances": list(instances), "seeds": seeds, "stop": {"evaluations": 200}}
    return run_experiment(spec | keys | {"variants": variants}, "out", jobs=1)


def test_the_greedy_decoder_is_named_right_after_the_headline(write):
    def second_line(decoder):
        own = {"fleet": ROOMY, "algorithm": {"decoder": decoder}}
        verdict = compared({x: {"extends": x, **own} for x in ("ga", "sa-ga")}).verdict
        return [*verdict.splitlines(), ""][1]

    assert "the greedy decoder holds back ga and sa-ga" in second_line("greedy")
    assert "decoder" not in second_line("split")


def test_different_starts_are_named(write):
    assert "kinds of population" not in compared(["ga", "sa-ga"]).verdict
    variants = {"ga": "ga", "sa-ga": {"extends": "sa-ga", "algorithm": {"initial": "insertion"}}}
    verdict = compared(variants).verdict
    assert "random for ga" in verdict and "insertion for sa-ga" in verdict


def test_a_variant_with_no_feasible_run_is_named_in_the_verdict_and_the_figure(write):
    strict = {"model": {"min_satisfaction": 0.9}}
    variants = {x: {"extends": x, **strict} for x in ("ga", "memetic")}
    finished = compared(variants, ["zhu2020"], stop={"evaluations": 150})
    assert "No run of ga is feasible on zhu2020" in finished.verdict
    texts = [each.get_text() for each in Figures(finished._analysis).convergence().findobj(Text)]
    assert "ga: none of 2 runs feasible" in texts


def test_satisfaction_is_not_compared_where_there_are_no_windows(write):
    variants = {"a": "ga", "b": {"extends": "ga", "model": {"objective": "loaded_distance"}}}
    finished = compared(variants, [str(write("t.csv", PLAIN))])
    assert {row["measure"] for row in finished.comparisons} == {"cost"}
    assert "identical in satisfaction" not in finished.verdict


def test_a_significant_friedman_test_does_not_stand_beside_too_few_seeds(write):
    instances = [{"generate": {"customers": 15, "seed": seed}} for seed in range(5)]
    verdict = compared(["ga", "savings", "memetic"], instances, seeds=1).verdict
    assert "differ significantly as a group" in verdict and "too few seeds" not in verdict
