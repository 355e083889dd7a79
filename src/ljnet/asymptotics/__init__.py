"""The spectrum as the temperature tends to 0: the sweep, and what is read off its result."""

from ljnet.asymptotics.hierarchy import Hierarchy, Mode
from ljnet.asymptotics.sets import maximal_sets, membership
from ljnet.asymptotics.single_sweep import sweep

__all__ = ["Hierarchy", "Mode", "maximal_sets", "membership", "sweep"]
