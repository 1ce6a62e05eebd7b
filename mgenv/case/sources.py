"""Where a case's time series come from."""

from pathlib import Path

from mgenv.case.section import Number, Section


class Source(Section):
    """One time series."""

    file: Path | None = None
    column: str | None = None
    unit: str | None = None
    synthetic: str | None = None
    constant: Number | None = None
    values: tuple[Number, ...] | None = None


class Weather(Section):
    """A weather file."""

    file: Path | None = None


class PvArray(Section):
    """How irradiance becomes PV output."""


class Turbine(Section):
    """How wind speed becomes turbine output."""
