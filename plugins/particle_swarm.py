"""Particle swarm optimisation on random keys: a whole algorithm on metaroute's own parts."""

import numpy as np

from metaroute import Run, component, make_toolbox


@component("algorithm")
class ParticleSwarm:
    """Each particle is drawn towards its own best keys and the best of its neighbours on a ring."""

    def __init__(
        self,
        run: Run,
        *,
        size: int = 40,
        inertia: float = 0.73,
        pull: float = 1.5,
        decoder: str = "split",
    ) -> None:
        self.run, self.size, self.inertia, self.pull = run, size, inertia, pull
        parts = {
            "chromosome": "random_keys",
            "decoder": decoder,
            "constraint_handler": "static_penalty",
        }
        self.toolbox = make_toolbox(run, ["ga", {"algorithm": parts}])

    def __call__(self) -> None:
        run, toolbox, rng = self.run, self.toolbox, np.random.default_rng(self.run.seed)
        keys = np.array(toolbox.population(self.size))
        velocity, best_keys, best_costs = (
            np.zeros_like(keys),
            keys.copy(),
            np.full(self.size, np.inf),
        )
        rings = np.array([np.roll(range(self.size), shift) for shift in (-1, 0, 1)]).T
        while not run.finished:
            swarm = toolbox.evaluate_all([toolbox.individual(row) for row in keys.tolist()])
            for at, particle in enumerate(swarm):
                if particle.fitness.values[0] < best_costs[at]:
                    best_keys[at], best_costs[at] = keys[at], particle.fitness.values[0]
            run.record(swarm)
            leaders = rings[np.arange(self.size), best_costs[rings].argmin(axis=1)]
            own, social = self.pull * rng.random((2, *keys.shape))
            velocity = (
                self.inertia * velocity
                + own * (best_keys - keys)
                + social * (best_keys[leaders] - keys)
            )
            keys = keys + velocity.clip(-1, 1)
