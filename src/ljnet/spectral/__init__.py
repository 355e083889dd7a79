"""The spectrum at a finite temperature, on an elimination that keeps every digit."""

from ljnet.spectral.result import Eigenpair
from ljnet.spectral.solver import Rates, Solver, eigenpair, lumped_rates
from ljnet.spectral.structure import elimination_order

__all__ = ["Eigenpair", "Rates", "Solver", "eigenpair", "elimination_order", "lumped_rates"]
