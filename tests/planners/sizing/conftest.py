import pytest

from mgenv import Case


@pytest.fixture(scope="session")
def village():
    """Sun, a battery and diesel for ten winter days: a whole study takes about a second."""
    return Case.from_dict(
        {
            "step_minutes": 60,
            "load": {
                "synthetic": "outback",
                "scale_to_mean": 100,
                "first_day": "2025-06-01",
                "last_day": "2025-06-10",
            },
            "pv": {"capacity_kw": 100, "profile": {"synthetic": "outback"}},
            "battery": {
                "power_kw": 50,
                "energy_kwh": 100,
                "charge_efficiency": 0.95,
                "discharge_efficiency": 0.95,
                "grid_forming": True,
            },
            "generators": {"diesel": {"rated_kw": 80, "count": 4, "no_load_l_per_h": 3}},
            "sizing": {"evaluations": 60},
        }
    )


@pytest.fixture(scope="session")
def day_and_night():
    """100 kW for two days, with full sun from 06:00 to 18:00 and a lossless battery."""
    return Case.from_dict(
        {
            "step_minutes": 60,
            "load": [100] * 48,
            "pv": {"profile": ([0] * 6 + [1] * 12 + [0] * 6) * 2},
            "battery": {"power_kw": 0, "energy_kwh": 0, "soc_initial": 0.5},
        }
    )
