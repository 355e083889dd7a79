"""A mode of an irreversible chain, followed upward from a temperature where it is unmistakable.

Two eigenpairs are compared by the weight w = (ψ'·φ)(ψ·φ') / ((ψ·φ)(ψ'·φ')). Over all pairs of one
chain the weights against any (ψ', φ') sum to 1, so a step is safe when one pair takes nearly all.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ljnet.arrays import Floats
from ljnet.spectral.chain import MAX_LOG, Chain, Factor
from ljnet.spectral.krylov import arnoldi
from ljnet.spectral.wide import Wide

Vector = NDArray[Any]

# How far the weight may be from 1: at the start, over one step, and at the start where ties keep
# the asymptotic vectors from ever being sharp.
SHARP, STEP, TIED = 0.05, 0.1, 0.45
MAX_HALVINGS = 12
MAX_STEPS = 300
ARNOLDI_STEPS = 60
OFFSET = 1e-8
MAX_ERROR = 1e-6


@dataclass(frozen=True)
class Pair:
    """A decay rate λ = exp(log_size)·phase, with Im λ ≥ 0, and its vectors, with left·right = 1."""

    temperature: float
    log_size: float
    phase: complex
    left: Vector
    right: Vector
    error: float

    def weight(self, other: "Pair") -> complex:
        """The weight of this pair against another."""
        return complex((other.left @ self.right) * (self.left @ other.right))


class Follower:
    """Follows the mode whose asymptotic form is A exp(-Δ / T), with the vectors given."""

    def __init__(
        self,
        chain_at: Callable[[float], Chain],
        delta: float,
        log_prefactor: float,
        left: Floats,
        right: Floats,
    ) -> None:
        self._chain_at, self._delta, self._log_prefactor = chain_at, delta, log_prefactor
        self._limit = Pair(0.0, 0.0, 1.0, left, right, 0.0)
        self._slope = -delta  # Of ln |λ| against 1 / T.

    def follow(self, temperatures: Sequence[float]) -> Iterator[Pair | None]:
        """The pair at each of some rising temperatures; None where the mode is lost."""
        pair = None
        for number, temperature in enumerate(temperatures):
            pair = self._start(temperature) if number == 0 else pair
            pair = pair and self._advance(pair, temperature)
            # Through a narrow avoided crossing, small steps end up on the neighbour's branch.
            if pair is None or abs(pair.weight(self._limit)) < 0.25:
                pair = self._from_limit(temperature, 2 * STEP if pair else SHARP) or pair
            yield pair

    def _from_limit(self, temperature: float, tolerance: float) -> Pair | None:
        guess = self._log_prefactor - self._delta / temperature
        return self._step(self._limit, temperature, guess, tolerance)

    def _start(self, highest: float) -> Pair | None:
        temperature = highest
        for _ in range(MAX_HALVINGS):
            if pair := self._from_limit(temperature, SHARP):
                return pair
            if self._chain_at(temperature).rounding > 1e-3 * MAX_LOG * np.finfo(float).eps:
                break
            temperature /= 2
        return self._from_limit(temperature, TIED)

    def _advance(self, pair: Pair, goal: float) -> Pair | None:
        stride = np.log(2)
        for _ in range(MAX_STEPS):
            if pair.temperature >= goal:
                return pair
            temperature = min(pair.temperature * np.exp(stride), goal)
            stride = np.log(temperature / pair.temperature)
            change = 1 / temperature - 1 / pair.temperature
            reached = self._step(pair, temperature, pair.log_size + self._slope * change, STEP)
            if reached:
                if stride > 1e-4:
                    self._slope = (reached.log_size - pair.log_size) / change
                pair, stride = reached, min(2 * stride, np.log(2))
            elif (stride := stride / 2) < 1e-11:
                break
        return None

    def _step(self, last: Pair, temperature: float, guess: float, tolerance: float) -> Pair | None:
        """The continuation of ``last``, if there is no doubt which that is."""
        chain = self._chain_at(temperature)
        for _ in range(3):
            shift = Wide.exp(guess)
            factor = chain.shifted(shift)
            heirs = _heirs(factor, shift, last, tolerance)
            if not heirs or 1 / 30 < abs(heirs[0][0]) < 30:
                break
            guess += np.log(abs(heirs[0][0]))
        else:
            return None
        polished = (_polish(chain, factor, shift, temperature, *heir, last) for heir in heirs)
        pairs = [pair for pair in polished if pair]
        if not pairs or len(pairs) < len(heirs):
            return None
        total = sum(pair.weight(last) for pair in pairs)
        if pairs[0].phase.imag and not last.phase.imag:
            total = 2 * total.real
        if abs(total - 1) > tolerance:
            return None
        # Where a complex pair returns to the axis, the mode is the half that resembles its limit.
        return max(pairs, key=lambda pair: pair.weight(self._limit).real)


def _heirs(factor: Factor, shift: Wide, last: Pair, tolerance: float) -> list[tuple[Any, Vector]]:
    """Estimates (λ / σ, ψ) of what takes the weight of ``last``: one pair, or two real ones.

    The operator σ(σ - L)⁻¹ is real, so its Ritz values are exactly real or come in conjugates.
    """
    was_complex = bool(last.phase.imag)
    start = last.left.real * (2 if was_complex else 1)
    overlaps, chosen = [], []
    steps = arnoldi(lambda v: (shift * factor.solve(Wide.of(v), True)).value, start, ARNOLDI_STEPS)
    for basis, matrix, rest in steps:
        overlaps.append(basis[-1] @ last.right)
        theta, vectors = np.linalg.eig(matrix)
        parts = np.linalg.lstsq(vectors, np.eye(len(theta))[0], rcond=None)[0]
        weight = np.linalg.norm(start) * parts * (np.array(overlaps) @ vectors)
        residual = rest * np.abs(vectors[-1])
        chosen = _choose(theta, weight, was_complex, tolerance)
        watched = chosen or np.argsort(-np.abs(weight))[:2]
        if residual[watched].max() < (1e-10 if chosen else 1e-5):
            break
    ratios = [(1 - theta[j]) / theta[j] if abs(theta[j]) > 1e-14 else 1e14 for j in chosen]
    lefts = [vectors[:, j] @ basis for j in chosen]
    return [
        (ratio, left) if ratio.imag else (max(ratio.real, 1e-14), left.real)
        for ratio, left in zip(ratios, lefts, strict=True)
    ]


def _choose(theta: Vector, weight: Vector, was_complex: bool, tolerance: float) -> list[int]:
    real, upper = np.flatnonzero(theta.imag == 0), np.flatnonzero(theta.imag < 0)
    options = [([j], weight[j] if was_complex else 2 * weight[j].real) for j in upper]
    if not was_complex:
        options += [([j], weight[j]) for j in real]
    elif len(real) > 1:
        two = real[np.argsort(-np.abs(weight[real]))[:2]]
        options.append((list(two), weight[two].sum()))
    chosen, total = min(options, key=lambda option: abs(option[1] - 1), default=([], 0))
    return chosen if abs(total - 1) <= tolerance else []


def _polish(
    chain: Chain,
    factor: Factor,
    shift: Wide,
    temperature: float,
    ratio: complex,
    left: Vector,
    last: Pair,
) -> Pair | None:
    """Two-sided Rayleigh quotient iteration, with a complex shift for a complex pair."""
    right = last.right if ratio.imag else last.right.real
    for attempt in range(5):
        under = ratio * (1 - OFFSET * (1 + attempt))
        near = chain.shifted(shift * Wide.of(-under))
        if not np.isfinite(near.growth):
            continue
        for _ in range(4):
            old, image = right, (shift * near.solve(Wide.of(right))).value
            left = near.solve(Wide.of(left), True).shape_only
            if not (np.isfinite(image).all() and left @ image):
                return None
            ratio, right = under + (left @ old) / (left @ image), image / np.abs(image).max()
            if np.abs(left) @ np.abs((ratio - under) * image - old) < 1e-13 * abs(left @ old):
                break
        del near
        pair = _checked(chain, factor, shift, temperature, left / (left @ right), right)
        if pair and (
            pair.error < 1e-11 + 4 * chain.rounding or abs(ratio - under) < 1e-7 * abs(ratio)
        ):
            return pair
    return None


def _checked(
    chain: Chain, factor: Factor, shift: Wide, temperature: float, left: Vector, right: Vector
) -> Pair | None:
    """The two-sided quotient of the subtraction-free factor, and a first-order error from it."""
    image = (shift * factor.solve(Wide.of(right.real))).value
    if np.iscomplexobj(right):
        image = image + 1j * (shift * factor.solve(Wide.of(right.imag))).value
    theta = left @ image
    ratio = complex((1 - theta) / theta)
    condition = np.abs(left) @ np.abs(right)
    residual = np.abs(left) @ np.abs(image - theta * right) + condition * chain.rounding
    if not ratio.real > 0:
        return None
    error = float(residual / abs(theta) ** 2 / ratio.real)
    if not error < MAX_ERROR or (np.iscomplexobj(right) and abs(ratio.imag) < error * ratio.real):
        return None
    if ratio.imag < 0:
        ratio, left, right = ratio.conjugate(), left.conj(), right.conj()
    log_size = float((shift * Wide.of(abs(ratio))).log())
    return Pair(temperature, log_size, ratio / abs(ratio), left, right, error)
