"""The two ways in which a run fails."""


class InputError(ValueError):
    """A case, file or setting cannot be used. The message names the place and the cause."""


class SolverError(RuntimeError):
    """The solver failed, or its schedule broke a limit. No result is better than a wrong one."""
