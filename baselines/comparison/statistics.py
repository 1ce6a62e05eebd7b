"""How sure a difference in cost is."""

import numpy as np
from scipy.special import stdtrit

_CONFIDENCE = 0.95


def paired_difference(costs: np.ndarray, others: np.ndarray) -> dict[str, float | None]:
    """One controller's total cost less another's, with a 95% interval if there are two windows.

    Both arrays are by member and window. The members of a controller are its training seeds, and
    their spread adds to that of the windows, with Welch's degrees of freedom.
    """
    differences, windows = costs.mean(axis=0) - others.mean(axis=0), costs.shape[1]
    total = float(differences.sum())
    if windows < 2:
        return {"mean": total, "low": None, "high": None}
    samples = (windows * differences, costs.sum(axis=1), others.sum(axis=1))
    parts = [(each.var(ddof=1) / len(each), len(each) - 1) for each in samples if len(each) > 1]
    variance, margin = sum(part for part, _ in parts), 0.0
    if variance > 0:
        freedom = variance**2 / sum(part**2 / degrees for part, degrees in parts)
        margin = float(stdtrit(freedom, (1 + _CONFIDENCE) / 2) * np.sqrt(variance))
    return {"mean": total, "low": total - margin, "high": total + margin}
