"""Many steps without leaving compiled code."""

import numpy as np

from mgenv.compiling import compiled
from mgenv.plant.parameters import Site
from mgenv.plant.step import step


@compiled
def replay(
    site: Site,
    states: np.ndarray,
    stacks: np.ndarray,
    orders: np.ndarray,
    works: np.ndarray,
    outcomes: np.ndarray,
    steps: int,
) -> None:
    """Take `steps` steps under successive orders, the last of which stands once they run out."""
    state, work = states[0], works[0]
    for taken in range(steps):
        step(site, state, stacks[:, 0], orders[min(taken, len(orders) - 1)], work)
        if work.recording:
            outcomes[state.step - 1] = work.outcome
