"""The kernels' random numbers."""

import numpy as np

from metaroute.kernels.compiler.jit import inline
from metaroute.kernels.editing.workspace import Workspace


@inline
def uniform(work: Workspace) -> float:
    """In [0, 1), from Knuth's 64-bit linear congruential generator."""
    state = np.uint64(work.random_state) * np.uint64(6364136223846793005)
    state += np.uint64(1442695040888963407)
    work.random_state = np.int64(state)  # type: ignore[assignment]
    return np.int64(state >> np.uint64(11)) * 2.0**-53


@inline
def below(work: Workspace, limit: int) -> int:
    return int(uniform(work) * limit)
