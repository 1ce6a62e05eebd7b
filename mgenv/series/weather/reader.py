"""Reading a weather file."""

from pathlib import Path

from mgenv.errors import InputError
from mgenv.series.weather.record import WeatherRecord


def read_weather(path: Path) -> WeatherRecord:
    """The weather in a file."""
    raise InputError("not a known kind of weather file")
