"""What a planner may change, and the limits that a design must keep."""

from mgenv.case.section import Section


class Sizing(Section):
    """The search."""
