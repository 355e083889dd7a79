"""One network, ordered once, and everything that can be asked of it at a temperature."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ljnet import arrays
from ljnet.arrays import Floats, Indices, Labels, Mask
from ljnet.asymptotics import Mode, sweep
from ljnet.errors import InputError
from ljnet.network import AnyNetwork
from ljnet.reduction import Reduction, reduce
from ljnet.spectral import following, passages, reversible
from ljnet.spectral.chain import Chain
from ljnet.spectral.result import Eigenpair
from ljnet.spectral.structure import Structure
from ljnet.spectral.wide import Wide

# A share must pass a half by more than its own error.
CERTAIN_SHARE = 0.5 + 1e-7

_orders: WeakKeyDictionary[AnyNetwork | Reduction, Indices] = WeakKeyDictionary()


class Rates(NamedTuple):
    """A chain at one temperature. ``tail`` and ``head`` are positions in ``ids``."""

    ids: Labels
    tail: Indices
    head: Indices
    log_rate: Floats
    log_stationary: Floats


class Solver:
    """Eigenpairs, passage times and committors of a network or a reduction, at any temperature.

    Making one orders the states and plans the elimination, and raises InputError if that will not
    fit in memory. ``order`` is a stored result of `elimination_order`.

    Attributes
    ----------
    ids : The states or lumps. Every vector that is returned is in their order.
    reversible : Whether the network is in detailed balance at every temperature.
    """

    def __init__(self, network: AnyNetwork | Reduction, order: ArrayLike | None = None) -> None:
        self.reduction = network if isinstance(network, Reduction) else reduce(network)
        self.ids = self.reduction.ids
        self._structure = Structure(
            self.reduction, _orders.get(network) if order is None else order
        )
        self._place = self._structure.place
        _orders[network] = np.empty_like(self._place)
        _orders[network][self._place] = np.arange(len(self.ids))
        self.reversible = self._structure.reversible
        lumped = len(self.ids) < self.reduction.network.size
        self._whole = Solver(self.reduction.network) if lumped and not self.reversible else None

    def eigenpair(self, mode: Mode, temperature: float, currents: bool = False) -> Eigenpair:
        """The eigenpair of one mode, and its currents if asked."""
        return next(self.eigenpairs(mode, [temperature], currents))

    def eigenpairs(
        self, mode: Mode, temperatures: Sequence[float], currents: bool = False
    ) -> Iterator[Eigenpair]:
        """The same over rising temperatures, each starting from the last."""
        if not isinstance(mode, Mode):
            raise InputError(f"The mode must come from Hierarchy.mode(), but it is {mode!r}.")
        grid = arrays.temperatures(temperatures)
        if grid != sorted(grid):
            raise InputError("The temperatures must be in rising order.")
        sinks = [mode.sink, mode.absorbing_sink]
        self.reduction.whole.locate(sinks)
        states = self.reduction.network.find(sinks)
        sink, absorbing_sink = self._place[self.reduction.lump[states]].tolist()
        if (states < 0).any() or sink == absorbing_sink:
            return (Eigenpair(temperature=t, status="absent", ids=self.ids) for t in grid)
        if self.reversible:
            return self._certify(mode, sink, absorbing_sink, grid, currents)
        return self._follow(mode, sink, absorbing_sink, grid)

    def log_stationary(self, temperature: float) -> Floats:
        """ln π."""
        return passages.stationary(self._chain(temperature)).log()[self._place]

    def log_mfpt(self, source: ArrayLike, target: ArrayLike, temperature: float) -> float:
        """ln of the mean time to reach the ids ``target``, from local equilibrium in ``source``."""
        sets = self._sets(source, target)
        return float(passages.mean_passage_time(self._chain(temperature), *sets).log())

    def log_committor(self, source: ArrayLike, target: ArrayLike, temperature: float) -> Floats:
        """ln of the probability, from each state, of reaching ``target`` before ``source``."""
        sets = self._sets(source, target)
        return np.minimum(passages.committor(self._chain(temperature), *sets).log(), 0)[self._place]

    def rates(self, temperature: float) -> Rates:
        """The rates between the states or lumps, with parallel arcs added."""
        chain, low, high = self._chain(temperature), self._structure.low, self._structure.high
        position = np.argsort(self._place).astype(np.int32)
        log_rate = np.append(
            (chain.forward / chain.weight[low]).log(), (chain.backward / chain.weight[high]).log()
        )
        arcs = np.isfinite(log_rate)
        tail, head = position[np.append(low, high)], position[np.append(high, low)]
        log_stationary = passages.stationary(chain).log()[self._place]
        return Rates(self.ids, tail[arcs], head[arcs], log_rate[arcs], log_stationary)

    def _chain(self, temperature: float) -> Chain:
        weights = None
        if whole := self._whole:
            weights = passages.stationary(whole._chain(temperature))[whole._place]
        return Chain.at(self._structure, temperature, weights)

    def _sets(self, source: ArrayLike, target: ArrayLike) -> tuple[Mask, Mask]:
        masks = np.zeros((2, len(self.ids)), bool)
        for mask, ids in zip(masks, (source, target), strict=True):
            states = self.reduction.network.locate(arrays.members(ids))
            mask[self._place[self.reduction.lump[states]]] = True
        if not masks.any(axis=1).all():
            raise InputError("The source and the target each need at least one state.")
        if (both := (masks[0] & masks[1])[self._place]).any():
            raise InputError(f"Both the source and the target hold {self.ids[both][0]}.")
        return masks[0], masks[1]

    def _certify(
        self, mode: Mode, sink: int, absorbing_sink: int, grid: list[float], currents: bool
    ) -> Iterator[Eigenpair]:
        correction = 0.0  # What the asymptotic estimate missed at the last temperature.
        for temperature in grid:
            chain, estimate = (
                self._chain(temperature),
                mode.log_prefactor - mode.delta / temperature,
            )
            found = reversible.largest_share(chain, sink, absorbing_sink, estimate + correction)
            if found is None:
                yield Eigenpair(temperature=temperature, status="lost", ids=self.ids)
                continue
            correction = found.log_eigenvalue - estimate
            pair = Eigenpair(
                temperature=temperature,
                status="certified" if found.share > CERTAIN_SHARE else "mixed",
                log_eigenvalue=found.log_eigenvalue,
                log_frequency=-np.inf,
                rank=found.rank,
                share=found.share,
                error=found.residual + 2 * chain.rounding,
                currents=self._currents(found) if currents else None,
                **self._vectors(
                    (chain.weight * found.vector).shape_only,
                    found.vector.shape_only,
                    sink,
                    absorbing_sink,
                ),
            )
            del found
            yield pair

    def _follow(
        self, mode: Mode, sink: int, absorbing_sink: int, grid: list[float]
    ) -> Iterator[Eigenpair]:
        hierarchy = sweep(self.reduction.network)
        left, right = np.zeros((2, len(self.ids)))
        left[[sink, absorbing_sink]] = 1, -1
        members = hierarchy.right_eigenvector(hierarchy.mode(mode.sink).k) > 0
        right[self._place[self.reduction.lump[members]]] = 1
        if left @ right != 1:
            raise InputError(f"The mode of sink {mode.sink} belongs to another network.")
        tied = np.isclose(hierarchy.delta, mode.delta, rtol=1e-12, atol=1e-12).sum() > 1
        follower = following.Follower(
            self._chain, mode.delta, mode.log_prefactor, left, right, bool(tied)
        )
        for temperature in grid:
            pair, mixed = follower.at(temperature)
            if pair is None:
                yield Eigenpair(temperature=temperature, status="lost", ids=self.ids)
                continue
            turn: Any = (left @ pair.right) or 1.0
            turn /= abs(turn)
            yield Eigenpair(
                temperature=temperature,
                status="mixed" if mixed else "followed",
                log_eigenvalue=pair.log_size + float(np.log(pair.phase.real)),
                log_frequency=pair.log_size + float(Wide.of(pair.phase.imag).log()),
                error=pair.error,
                **self._vectors(pair.left * turn, pair.right / turn, sink, absorbing_sink),
            )

    def _vectors(
        self, left: NDArray[Any], right: NDArray[Any], sink: int, absorbing_sink: int
    ) -> dict[str, Any]:
        fields: dict[str, Any] = {
            "ids": self.ids,
            "left": 2 * left[self._place] / np.abs(left).sum(),
            "right": right[self._place] / np.abs(right).max(),
        }
        if not np.iscomplexobj(left):
            fields["sink_place"] = 1 + int(np.count_nonzero(left > left[sink]))
            fields["absorbing_sink_place"] = 1 + int(np.count_nonzero(left < left[absorbing_sink]))
        return fields

    def _currents(self, found: reversible.Found) -> pd.DataFrame:
        flow, low, high = reversible.currents(found), self._structure.low, self._structure.high
        ids, emits = self.ids[np.argsort(self._place)], found.vector.m >= 0
        in_cut = emits[low] != emits[high]
        # Across the cut the direction is known, even where the current is below rounding.
        ahead = np.where(in_cut, emits[low], flow >= 0)
        frame = pd.DataFrame(
            {
                "tail": ids[np.where(ahead, low, high)],
                "head": ids[np.where(ahead, high, low)],
                "current": np.abs(flow),
                "in_cut": in_cut,
            }
        )
        return frame.sort_values("current", ascending=False, kind="stable", ignore_index=True)


def eigenpair(
    network: AnyNetwork | Reduction, mode: Mode, temperature: float, currents: bool = False
) -> Eigenpair:
    """The eigenpair that continues ``mode`` to ``temperature``, on a network or a reduction."""
    return Solver(network).eigenpair(mode, temperature, currents)


def lumped_rates(reduction: Reduction, temperature: float) -> Rates:
    """The rates between a reduction's lumps."""
    return Solver(reduction).rates(temperature)
