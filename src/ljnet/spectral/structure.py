"""All about a network's elimination that does not depend on the temperature."""

import numpy as np
from numpy.typing import ArrayLike

from ljnet import arrays, graphs
from ljnet.arrays import Indices
from ljnet.errors import InputError
from ljnet.reduction import Reduction
from ljnet.spectral import _panels, memory
from ljnet.spectral.ordering import order_states


def elimination_order(reduction: Reduction) -> Indices:
    """The positions of a reduction's lumps, in the order to eliminate them."""
    first, second = reduction.network.ends
    low, high, _ = graphs.pairs(reduction.states, reduction.lump[first], reduction.lump[second])
    return order_states(reduction.states, low, high)


class Structure:
    """A reduction's lumps in the order of elimination, their edges, and the layout of a factor.

    Attributes
    ----------
    place : The place of each lump in that order. All vectors of this package are held in it.
    low, high : The places of the two ends of each edge. An edge is a pair of connected lumps.
    edge : The edge of each arc or transition state of the network; -1 within a lump.
    reversible : Whether the network has a potential.
    """

    def __init__(self, reduction: Reduction, order: ArrayLike | None) -> None:
        self.reduction, self.size = reduction, reduction.states
        landscape = reduction.network.as_landscape()
        self.reversible = landscape is not None
        self.network = network = reduction.network if landscape is None else landscape
        parts = graphs.components(network.size, *network.ends, strong=not self.reversible)
        if parts.any():
            raise InputError(
                "Not every state of this network can reach every other. "
                "Use its largest_component()."
            )
        low, high, edge = graphs.pairs(self.size, *(reduction.lump[end] for end in network.ends))
        if order is None:
            order = order_states(self.size, low, high)
        place = np.full(self.size, -1, np.int32)
        place[arrays.integers(order, "order", self.size, 0, self.size - 1)] = np.arange(self.size)
        if (place < 0).any():
            raise InputError("order must hold each position once.")

        first, second = place[low], place[high]
        moved, parent = _panels.postorder(
            self.size, np.minimum(first, second), np.maximum(first, second)
        )
        self.place = moved[place]
        self.low, self.high, renamed = graphs.pairs(self.size, moved[first], moved[second])
        self.edge = np.append(renamed, np.int32(-1))[edge]
        counts = _panels.column_counts(parent, self.low, self.high)
        # The least that an eigenpair needs: two factors of doubles, and the vectors.
        self.require_memory(8.0 * counts.sum() * (2 if self.reversible else 4) + 400.0 * self.size)
        self.panels = _panels.Panels(parent, self.low, self.high, counts)

    def require_memory(self, needed: float) -> None:
        """Raise InputError, with a reduction that will fit, unless so many bytes are free."""
        memory.require(needed, self.network, self.size)
