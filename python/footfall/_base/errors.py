"""The errors and warnings that footfall raises."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause, the place and the remedy."""


class InfeasibleError(ValueError):
    """No choice of sites meets the constraints. The message names those in conflict."""


class InputWarning(UserWarning):
    """The input can be used, but is probably not what was meant."""
