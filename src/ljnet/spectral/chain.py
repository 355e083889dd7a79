"""A network at one temperature, and its factorisations.

With P = diag(weight), the matrix K = -PL is held as the fluxes c_ij = weight_i L_ij. The weights of
a reversible chain are its invariant distribution, so K is symmetric. Otherwise they are 1.
"""

from dataclasses import dataclass

import numpy as np

from ljnet import arrays
from ljnet.arrays import Floats, Mask
from ljnet.errors import InputError
from ljnet.network import Landscape
from ljnet.spectral import _elimination, _substitution
from ljnet.spectral.structure import Structure
from ljnet.spectral.wide import COMPLEX, PLAIN, WIDE, Wide

# Plain doubles serve while all fluxes and excesses lie within so many powers of 2. What underflows
# is then 2^-150 of the smallest of them or less, and no solution can overflow.
PLAIN_SPAN = 870
# Beyond this, the logarithm of a rate is itself uncertain in the seventh decimal.
MAX_LOG = 1e9


@dataclass(frozen=True, eq=False)
class Chain:
    """The weight of each place, and each edge's flux from its low end and from its high end.

    ``rounding`` is the relative error that the rates have from their logarithms.
    """

    structure: Structure
    weight: Wide
    forward: Wide
    backward: Wide
    rounding: float

    @classmethod
    def at(cls, structure: Structure, temperature: float, stationary: Wide | None) -> "Chain":
        """Lumps of an irreversible network need the ``stationary`` weight of each state."""
        temperature = arrays.positive(temperature, "temperature")
        network, size, edges = structure.network, structure.size, len(structure.low)
        place, between = structure.place[structure.reduction.lump], structure.edge >= 0
        if isinstance(network, Landscape):
            bottom = network.energy[network.ground]
            log_weight = network.log_weight - (network.energy - bottom) / temperature
            log_flux = (network.ts_log_weight - (network.ts_energy - bottom) / temperature)[between]
            rounding = _rounding(temperature, log_weight, log_flux)
            flux = Wide.exp(log_flux).sum_by(structure.edge[between], edges)
            return cls(structure, Wide.exp(log_weight).sum_by(place, size), flux, flux, rounding)

        log_rate = network.log_rates(temperature)[between]
        rounding = _rounding(temperature, log_rate)
        rate, tail = Wide.exp(log_rate), network.tail[between]
        if stationary is not None:
            rate = rate * stationary[tail] / stationary.sum_by(place, size)[place[tail]]
        back = place[tail] > place[network.head[between]]
        both = rate.sum_by(2 * structure.edge[between] + back, 2 * edges)
        return cls(structure, Wide.of(np.ones(size)), both[::2], both[1::2], rounding)

    def flux_into(self, states: Mask) -> Wide:
        """The flux from each place outside a set into it."""
        low, high, size = self.structure.low, self.structure.high, self.structure.size
        up, down = states[high] & ~states[low], states[low] & ~states[high]
        return self.forward[up].sum_by(low[up], size) + self.backward[down].sum_by(high[down], size)

    def shifted(self, shift: Wide) -> "Factor":
        """K + shift·P. With a positive shift, the elimination has no subtraction at all."""
        return Factor(self.structure, self.forward, self.backward, self.weight * shift, False)

    def absorbed(self, states: Mask, wide: bool = False) -> "Factor":
        """K without some states. Their entries of a right-hand side must be 0."""
        kept = ~(states[self.structure.low] | states[self.structure.high])
        forward = self.forward.only(kept)
        backward = forward if self.structure.reversible else self.backward.only(kept)
        excess = self.flux_into(states)
        excess = excess + Wide.of(states, excess.top)
        # With no shift, only detailed balance bounds the pivots from below.
        return Factor(
            self.structure, forward, backward, excess, wide or not self.structure.reversible
        )


class Factor:
    """The elimination of a matrix given by its fluxes, and each row's excess over their sum.

    Attributes
    ----------
    growth : The largest multiplier. It is about 1 / (the worst cancellation in a pivot).
    floor : Entries of a solution below 2^floor times its largest may have met underflow.
    """

    def __init__(
        self, structure: Structure, forward: Wide, backward: Wide, excess: Wide, wide: bool
    ) -> None:
        parts = (forward, excess) if structure.reversible else (forward, backward, excess)
        self._scale = max(part.top for part in parts)
        span = self._scale - min(part.bottom for part in parts)
        if np.iscomplexobj(excess.m):
            self._kind = COMPLEX
        else:
            self._kind = WIDE if wide or span > PLAIN_SPAN else PLAIN
        self.floor = span - 900 if self._kind == PLAIN else -np.inf
        self._panels = structure.panels
        structure.require_memory(8.0 * self._kind * self._panels.entries * (len(parts) - 1))
        self._excess = excess.pack(self._kind, self._scale)
        self._lower, self._upper, self._pivot, self.growth = _elimination.factorise(
            self._panels,
            None if structure.reversible else backward.pack(self._kind, self._scale),
            forward.pack(self._kind, self._scale),
            self._excess,
        )

    @property
    def negative(self) -> int:
        """The number of negative pivots: for K - σP, that of eigenvalues below σ."""
        return int(np.count_nonzero(self._pivot[:, 0] < 0))

    def solve(self, side: Wide, transposed: bool = False) -> Wide:
        """The solution for one right-hand side."""
        top = side.top
        vector = side.pack(self._kind, top)
        factors = (self._upper, self._lower) if transposed else (self._lower, self._upper)
        _substitution.solve(self._panels, *factors, self._pivot, vector)
        return Wide.unpack(vector, top - self._scale)

    def differences(self, side: Wide, solution: Wide) -> Wide:
        """The solution at each edge's low end less that at its high end, without subtracting them.

        For a reversible chain and a positive shift.
        """
        top = side.top
        vectors = side.pack(self._kind, top), solution.pack(self._kind, top - self._scale)
        found = _substitution.differences(
            self._panels, self._lower, self._pivot, self._excess, *vectors
        )
        return Wide.unpack(found, top - self._scale)


def _rounding(temperature: float, *logs: Floats) -> float:
    largest = max(float(np.abs(log).max(initial=1)) for log in logs)
    if not largest <= MAX_LOG:
        raise InputError(
            f"At T = {temperature:g} the logarithm of a rate reaches {largest:.3g}, and its "
            "rounding alone would spoil the result. Use the asymptotic rate A exp(-Δ/T) there."
        )
    return largest * float(np.finfo(float).eps)
