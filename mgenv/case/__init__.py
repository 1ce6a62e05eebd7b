"""The case: a site's description, and how it is read."""

from mgenv.case.files import load_case
from mgenv.case.model import Case

__all__ = ["Case", "load_case"]
