"""Particle swarm search for the least cost, with the falling inertia of Cardenas et al."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from planners.sizing.evolution import first_generation, population_size
from planners.sizing.score import Score
from planners.sizing.space import Point, Space
from planners.sizing.study import Scorer

_PULL = 2  # of a particle's own best place, and of the swarm's


def fly(
    space: Space, score: Scorer, known: Sequence[Point], evaluations: int, seed: int
) -> Iterator[dict[Point, Score]]:
    """Each move's scores. Particles fly freely, and are scored at the nearest whole units."""
    random, swarm = np.random.default_rng(seed), space.case.sizing.swarm
    size = population_size(space, evaluations)
    positions = first_generation(space, size, known, random).astype(float)
    velocities, best_places = np.zeros_like(positions), positions.copy()
    best_ranks = [(math.inf, math.inf)] * size
    moves = math.ceil(evaluations / size)
    for move, inertia in enumerate(np.linspace(swarm.first_inertia, swarm.last_inertia, moves)):
        points = [tuple(row) for row in space.snap(positions).tolist()][: evaluations - move * size]
        scores = score(points)
        yield scores
        for particle, point in enumerate(points):
            if scores[point].rank < best_ranks[particle]:
                best_ranks[particle], best_places[particle] = scores[point].rank, point
        leader = best_places[best_ranks.index(min(best_ranks))]
        own, shared = _PULL * random.random((2, *positions.shape))
        velocities *= inertia
        velocities += own * (best_places - positions) + shared * (leader - positions)
        unbounded = positions + velocities
        positions = np.clip(unbounded, 0, space.largest)
        velocities[positions != unbounded] *= -0.5  # a wall turns a particle back
