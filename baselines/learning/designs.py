"""The plants that one policy is trained to run."""

from collections.abc import Mapping, Sequence
from typing import Any

from scipy.stats import qmc

from mgenv.case import Case
from mgenv.errors import InputError

_MOST_DESIGNS = 16
_CAPACITIES = ("pv.capacity_kw", "wind.capacity_kw", "battery.power_kw", "battery.energy_kwh")


def designs_of(case: Case, given: Sequence[Mapping[str, Any]], vary: float) -> list[Case]:
    """The case itself first; then some of the `given` partial cases, or else random ones."""
    if not 0 <= vary < 1:
        raise InputError(f"vary: expected at least 0 and under 1, found {vary}")
    if given and vary:
        raise InputError("give designs or vary, not both")
    changes = _varied(case, vary) if vary else given[:: -(-len(given) // (_MOST_DESIGNS - 1)) or 1]
    return [case, *(case.updated(change) for change in changes)]


def _varied(case: Case, share: float) -> list[dict[str, float]]:
    """A Latin hypercube over the capacities, within ± `share` of the case's."""
    sizes = {
        key: getattr(section, key.split(".")[1])
        for key in _CAPACITIES
        if (section := getattr(case, key.split(".")[0]))
    }
    draws = qmc.LatinHypercube(len(_CAPACITIES), rng=case.seed).random(_MOST_DESIGNS - 1)
    return [
        {key: float(sizes[key] * factor) for key, factor in zip(sizes, row, strict=False)}
        for row in 1 + share * (2 * draws - 1)
    ]
