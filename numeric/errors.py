"""What numeric code raises. Each message is one line that names the cause and the fix."""


class DataError(ValueError):
    """A file, table or setting that cannot be used."""


class ToleranceError(ArithmeticError):
    """A computation could not reach the accuracy that was asked of it."""
