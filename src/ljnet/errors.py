"""The exceptions that ljnet raises on purpose."""


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the way out."""


class NumericalError(ArithmeticError):
    """A computation could not reach its stated accuracy, so it returns no number."""
