"""Money over time. Year 0 is the day of purchase, and a year's costs fall at its end."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Rates of return are looked for from -99% to 10,000% a year.
_TRIAL_RATES = np.geomspace(0.01, 101, 400) - 1


def present_value(amounts: ArrayLike, years: ArrayLike, rate: float) -> float:
    """What `amounts`, paid after `years`, are worth today."""
    return float(np.sum(np.asarray(amounts) / (1.0 + rate) ** np.asarray(years)))


def capital_recovery(rate: float, years: int) -> float:
    """The yearly payment that repays a loan of 1: r / (1 − (1 + r)^−n)."""
    return 1 / present_value(1.0, np.arange(1, years + 1), rate)


def internal_rate_of_return(gains: NDArray[np.float64]) -> float | None:
    """The highest rate at which yearly `gains` are worth nothing; None if there is none."""
    years = np.arange(len(gains))
    signs = np.sign([present_value(gains, years, rate) for rate in _TRIAL_RATES])
    crossings = np.flatnonzero(signs[:-1] != signs[1:])
    if not crossings.size:
        return None
    low, high = _TRIAL_RATES[crossings[-1] : crossings[-1] + 2]
    from scipy.optimize import brentq  # slow to import, and most runs never need it

    return float(brentq(lambda rate: present_value(gains, years, rate), low, high))


def payback_years(gains: NDArray[np.float64]) -> float | None:
    """When the running sum of yearly `gains` leaves debt for good; None if it never does."""
    balance = np.cumsum(gains)
    in_debt = np.flatnonzero(balance < 0)
    if not in_debt.size:
        return 0.0
    last = in_debt[-1]
    return None if last == len(gains) - 1 else float(last - balance[last] / gains[last + 1])
