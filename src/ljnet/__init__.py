"""Slow modes of large stochastic networks, at any temperature."""

from importlib.metadata import version

from ljnet.errors import InputError, NumericalError

__version__ = version("ljnet")
__all__ = ["InputError", "NumericalError"]
