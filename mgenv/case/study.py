"""What controllers are told, and where they are trained and judged."""

from pydantic import Field

from mgenv.case.section import Count, Number, Positive, Section


class Forecast(Section):
    """Forecast errors a day ahead, as relative standard deviations. Nearer ones are smaller."""

    load_error: Number = Field(0.04, ge=0, le=1)
    """Of the load."""
    pv_error: Number = Field(0.2, ge=0, le=1)
    """Of PV output."""
    wind_error: Number = Field(0.35, ge=0, le=1)
    """Of wind output."""
    price_error: Number = Field(0, ge=0, le=1)
    """The spread of import prices that stochastic dispatch plans for. Tariffs are known."""


class Windows(Section):
    """Stretches of the series that training never draws."""

    days: Positive | None = None
    """Length of each window. Default: 7, or a tenth of a series under 70 days."""
    test: tuple[Count, ...] | None = Field(None, min_length=1)
    """First day of each test window, from 0. Default: up to eight, evenly spread."""
    validation: tuple[Count, ...] | None = Field(None, min_length=1)
    """First day of each window on which a policy is selected. Default: up to four."""
