"""What a cell looks like: a number, a date, a time of day, or words."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache

from mgenv.series.tables.dates import CLOCK, looks_like_date
from mgenv.series.tables.numbers import looks_like_number

_TIME_OF_DAY = re.compile(rf"(?:{CLOCK}|\d\d?h\d\d|\d\d? ?[ap]m)(?:\W+{CLOCK})?[^/.]{{0,10}}", re.I)
_NO_VALUE = re.compile(
    r"-?nan|[-+]?inf(inity)?|n/?a|null|none|-{1,2}|\?|#\w+\W*\w*\W?|bad|no data|missing", re.I
)


class Kind(Enum):
    """The kinds of cell."""

    EMPTY = 0
    WORDS = 1
    NUMBER = 2
    DATE = 3
    TIME = 4


@lru_cache(maxsize=4096)
def kind_of(text: str) -> Kind:
    """What a tidy cell looks like. A mark for a missing value counts as empty."""
    if not text or _NO_VALUE.fullmatch(text):
        return Kind.EMPTY
    if len(text) > 80:
        return Kind.WORDS
    text = unicodedata.normalize("NFKC", text)
    if looks_like_number(text):
        return Kind.NUMBER
    if looks_like_date(text):
        return Kind.DATE
    return Kind.TIME if _TIME_OF_DAY.fullmatch(text) else Kind.WORDS
