"""The error for a path or schedule that these methods cannot do."""

from derive.errors import InputError


class NoClosedForm(InputError):
    """The method does not apply. The message says why, and points to the solver."""

    def __init__(self, reason: str) -> None:
        super().__init__(f"{reason}; `lotka solve` gives the births under any path")
