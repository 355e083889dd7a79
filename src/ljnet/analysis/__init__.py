"""The result tables: what the solver gives over a grid of temperatures, and what follows."""

from ljnet.analysis.arrhenius import fits, predictions
from ljnet.analysis.flows import currents, cycles
from ljnet.analysis.scans import committors, default_temperatures, eigenvalues, passages
from ljnet.analysis.thermodynamics import heat_capacity

__all__ = [
    "committors",
    "currents",
    "cycles",
    "default_temperatures",
    "eigenvalues",
    "fits",
    "heat_capacity",
    "passages",
    "predictions",
]
