"""Ouessant island's measured year. `ouessant.yaml` says where its data file goes.

Set MGENV_OUESSANT to use a copy of that case from elsewhere.
"""

import os
from collections.abc import Callable
from pathlib import Path

from mgenv import Case, InputError, load_case
from mgenv.series import site_series

_CASE = Path(os.environ.get("MGENV_OUESSANT", Path(__file__).with_name("ouessant.yaml")))


def on_ouessant(measure: Callable[[Case], None]) -> None:
    """Measure the island, or say why it is left out."""
    try:
        site_series(case := load_case(_CASE))
    except InputError as error:
        print(f"  Ouessant is left out: {error}")
    else:
        measure(case)
