"""With 0.3.0, `python script.py` wrote the files beside it."""

import pickle

import metaroute
from metaroute import Annealing, Route, component
from metaroute.components import mutation
from metaroute.components.crossover import shift

SHORT = {"stop": {"evaluations": 300}}
BY_PATH = {
    "plugins": ["metaroute.components.selection"],
    "algorithm": {"mutation": "metaroute.components.mutation.inversion"},
}


@component("mutation")
def by_built_ins(genes, rng):
    """Its fingerprint reaches a module, a function and classes of ours."""
    if rng.random() < 0.5 and Annealing is not Route:
        shift(genes, genes[:], rng)
    mutation.inversion(genes, rng)


def experiment():
    variants = {
        "script": {"extends": "ga", "algorithm": {"mutation": "by_built_ins"}},
        "by-path": {"extends": "ga", **BY_PATH},
    }
    spec = {"instances": ["zhu2020"], "seeds": 1, "variants": variants, **SHORT}
    return metaroute.run_experiment(spec, "experiment", jobs=1)


def pickles():
    toolbox = metaroute.make_toolbox("zhu2020", ["memetic", SHORT], seed=1)
    toolbox.evaluate_all(toolbox.population())
    return {"result": metaroute.solve("zhu2020", ["sa-ga", SHORT]), "toolbox": toolbox}


if __name__ == "__main__":
    experiment()
    for name, value in pickles().items():
        with open(f"{name}.pickle", "wb") as file:
            pickle.dump(value, file)
