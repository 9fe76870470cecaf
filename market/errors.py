"""The two ways in which a run fails."""


class InputError(ValueError):
    """A case, a file or a setting cannot be used. The message names the place and the cause."""


class SolverError(RuntimeError):
    """The solver failed, or it returned a schedule that breaks a limit of the case.

    Unravel raises this error instead of returning a result that might be wrong.
    """
