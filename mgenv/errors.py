"""The errors that a user can cause, and mend."""


class InputError(ValueError):
    """A case, file, action or argument is wrong. The message names the cause."""


class InfeasibleError(InputError):
    """No plant meets the case's requirements. The message says which, and by how much."""


class SolverError(RuntimeError):
    """A solver stopped without a solution."""
