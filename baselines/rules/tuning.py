"""Fitting the tuned rule's thresholds to a case's training data."""

import numpy as np
from scipy.optimize import differential_evolution

from baselines.rules.driver import TUNED, Rule
from baselines.rules.thresholds import BOUNDS
from baselines.scoring import training_course
from mgenv.case import Case
from mgenv.progress import Progress, silent

_RUNS, _DAYS = 30, 3
_MEMBERS_FOR_EACH_THRESHOLD = 2


def tune_rule(case: Case, generations: int = 40, progress: Progress = silent) -> Rule:
    """Search by differential evolution for the least cost over 90 training days."""
    course, done = training_course(case, _RUNS, _DAYS), iter(range(1, generations + 1))

    def rule_at(values: np.ndarray) -> Rule:
        return Rule(TUNED, dict(zip(BOUNDS, values.tolist(), strict=True)))

    found = differential_evolution(
        lambda values: course.cost(rule_at(values)),
        list(BOUNDS.values()),
        strategy="currenttobest1bin",
        maxiter=generations,
        popsize=_MEMBERS_FOR_EACH_THRESHOLD,
        mutation=(0.4, 0.9),
        recombination=0.8,
        tol=0,
        polish=False,
        rng=case.seed,
        callback=lambda *_: progress("Tuning the rule", next(done), generations),
    )
    return rule_at(found.x)
