"""The exception for faults that the user can mend."""


class InputError(ValueError):
    """Bad data, settings or paths. The message is one line that names the place and the cause."""
