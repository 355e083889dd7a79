"""The two value objects: an energy landscape, and a general network.

Arrays such as ``tail`` and ``min1`` hold positions in ``ids``, counted from 0. Only ``ids``
holds the user's own labels. Parallel arcs and self-loops are kept as they were given.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from ljnet import arrays, graphs
from ljnet.arrays import Floats, Indices, Label, Labels, Mask
from ljnet.errors import InputError

MAX_STATES = 500_000_000
MAX_ARCS = 2_000_000_000
LOG_RATE_FACTORS = {"paper": 0.0, "pathsample": -float(np.log(2 * np.pi))}


@dataclass(frozen=True)
class Origin:
    """Where a network came from, and what its reader had to say.

    Attributes
    ----------
    format : The recognised layout, such as ``"pathsample"``.
    checksum : SHA-256 over all the files that were read.
    files : SHA-256 of each of them, by file name.
    warnings : Sentences for the user; the report repeats them.
    set_a, set_b : The labels in ``min.A`` and ``min.B``, or their equivalents.
    rate_temperature : T0, where the input gave rates at one temperature only.
    """

    format: str = "arrays"
    checksum: str = ""
    files: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    set_a: tuple[Label, ...] = ()
    set_b: tuple[Label, ...] = ()
    rate_temperature: float | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _States:
    """What both kinds of network share: labelled states, and pairs of them."""

    ids: Labels
    rate_convention: str = "paper"
    origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        self._set("ids", arrays.labels(self.ids, "ids"))
        if not 0 < self.size <= MAX_STATES:
            raise InputError(f"A network needs 1 to {MAX_STATES:,} states, not {self.size:,}.")
        if (
            not self._index.is_monotonic_increasing
            and not self._index.is_unique
            or (self.ids[1:] == self.ids[:-1]).any()
        ):
            twice = self.ids[self._index.duplicated()][0]
            raise InputError(f"The id {twice} names two states. Give each state its own.")
        if not isinstance(self.rate_convention, str) or (
            self.rate_convention not in LOG_RATE_FACTORS
        ):
            raise InputError(
                f"rate_convention must be 'paper' or 'pathsample', not {self.rate_convention!r}."
            )

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.size} states, {len(self.ends[0])} connections>"

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)

    def _set_ends(self, first: str, second: str) -> int:
        count = None
        for name in (first, second):
            self._set(name, arrays.integers(getattr(self, name), name, count, 0, self.size - 1))
            count = len(getattr(self, name))
        return len(getattr(self, first))

    @cached_property
    def _index(self) -> pd.Index:
        return pd.Index(self.ids, dtype=self.ids.dtype, copy=False)

    @property
    def size(self) -> int:
        """The number of states."""
        return len(self.ids)

    @property
    def ends(self) -> tuple[Indices, Indices]:
        """The positions of the two ends of every arc or transition state."""
        raise NotImplementedError

    @property
    def log_rate_factor(self) -> float:
        """ln of the factor that the rate convention puts on every rate."""
        return LOG_RATE_FACTORS[self.rate_convention]

    def find(self, ids: ArrayLike) -> Indices:
        """The position of each label, or -1 where there is no such state."""
        wanted = arrays.labels(ids, "ids")
        if self.ids.dtype == object:
            return self._index.get_indexer(wanted.astype(str).astype(object)).astype(np.int32)
        if wanted.dtype == object:
            return self._index.astype(str).get_indexer(wanted).astype(np.int32)
        if not self._index.is_monotonic_increasing:
            return self._index.get_indexer(wanted).astype(np.int32)
        at = np.minimum(np.searchsorted(self.ids, wanted), self.size - 1)
        return np.where(self.ids[at] == wanted, at, -1).astype(np.int32)

    def locate(self, ids: ArrayLike) -> Indices:
        """The position of each label. Raises InputError for an unknown one."""
        at = self.find(ids)
        if (at < 0).any():
            missing = np.asarray(ids)[int((at < 0).argmax())]
            raise InputError(f"State {missing} is not in this network of {self.size} states.")
        return at

    def label(self, position: int) -> Label:
        """The label at one position, as a plain int or str."""
        label: Label = self.ids[position : position + 1].tolist()[0]
        return label

    def with_warnings(self, *warnings: str) -> Self:
        """The same network, with more sentences in ``origin.warnings``."""
        origin = replace(self.origin, warnings=self.origin.warnings + warnings)
        return replace(self, origin=origin)

    def subnetwork(self, states: Mask, connections: Mask | None = None) -> Self:
        """The chosen states with the connections among them, less self-loops."""
        first, second = self.ends
        kept = states[first] & states[second] & (first != second)
        if connections is not None:
            kept &= connections
        if states.all() and kept.all():
            return self
        position = np.cumsum(states, dtype=np.int32) - 1
        fields = self._select(states, kept, position[first[kept]], position[second[kept]])
        fields["ids"] = self.ids[states]
        for array in fields.values():
            array.flags.writeable = False
        return replace(self, **fields)

    def _select(self, states: Mask, kept: Mask, first: Indices, second: Indices) -> dict[str, Any]:
        raise NotImplementedError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Landscape(_States):
    """Minima and transition states, with harmonic rates.

    The rate from minimum i over transition state e is (b_e / b_i) exp(-(V_e - V_i) / T), where
    V is the energy and b = exp(-fvib / 2) / order. Such rates are in detailed balance.
    """

    energy: Floats
    fvib: Floats
    order: Indices
    ts_ids: Labels
    ts_energy: Floats
    ts_fvib: Floats
    ts_order: Indices
    min1: Indices
    min2: Indices
    q4: Floats | None = None
    q6: Floats | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        count = self._set_ends("min1", "min2")
        if 2 * count > MAX_ARCS:
            raise InputError(f"{count:,} transition states are over the limit, {MAX_ARCS // 2:,}.")
        self._set("ts_ids", arrays.labels(self.ts_ids, "ts_ids", count))
        for prefix, size in (("", self.size), ("ts_", count)):
            for name in (f"{prefix}energy", f"{prefix}fvib"):
                self._set(name, arrays.floats(getattr(self, name), name, size))
            name = f"{prefix}order"
            self._set(name, arrays.integers(getattr(self, name), name, size, 1, 2**31 - 1))
        for name in ("q4", "q6"):
            if getattr(self, name) is not None:
                self._set(name, arrays.floats(getattr(self, name), name, self.size, nan=True))

    @property
    def ends(self) -> tuple[Indices, Indices]:
        return self.min1, self.min2

    @cached_property
    def ground(self) -> int:
        """The position of the lowest minimum; of the first, if several tie."""
        return int(self.energy.argmin())

    @property
    def log_weight(self) -> Floats:
        """ln b of each minimum, with fvib measured from the lowest minimum's."""
        return -0.5 * (self.fvib - self.fvib[self.ground]) - np.log(self.order)

    @property
    def ts_log_weight(self) -> Floats:
        """ln b of each transition state, on the same scale and in the rate convention."""
        fvib = self.ts_fvib - self.fvib[self.ground]
        return -0.5 * fvib - np.log(self.ts_order) + self.log_rate_factor

    def largest_component(self) -> "Landscape":
        """The connected part with the most minima; of equals, the one that reaches lowest."""
        part = graphs.components(self.size, self.min1, self.min2, strong=False)
        sizes = np.bincount(part)
        lowest = np.where(sizes[part] == sizes.max(), self.energy, np.inf).argmin()
        return self.subnetwork(part == part[lowest])

    def arc_ends(self, arcs: Indices) -> tuple[Indices, Indices]:
        """The tails and heads of some arcs, numbered as in `to_network`."""
        back = arcs >= len(self.min1)
        ts = np.where(back, arcs - len(self.min1), arcs)
        first, second = self.min1[ts], self.min2[ts]
        return np.where(back, second, first), np.where(back, first, second)

    def as_landscape(self) -> "Landscape":
        """Itself, so that callers can ask either kind of network."""
        return self

    def to_network(self) -> "Network":
        """The same rates as arcs, two for each transition state."""
        tail = np.concatenate([self.min1, self.min2])
        return Network(
            ids=self.ids,
            tail=tail,
            head=np.concatenate([self.min2, self.min1]),
            exponent=np.tile(self.ts_energy, 2) - self.energy[tail],
            log_prefactor=np.tile(self.ts_log_weight, 2) - self.log_weight[tail],
            origin=self.origin,
        )

    def to_sparse(self, temperature: float) -> sparse.csr_array:
        """The generator matrix; see `Network.to_sparse`."""
        return self.to_network().to_sparse(temperature)

    def _select(self, states: Mask, kept: Mask, first: Indices, second: Indices) -> dict[str, Any]:
        fields: dict[str, Any] = {"min1": first, "min2": second}
        for name in ("energy", "fvib", "order", "q4", "q6"):
            if getattr(self, name) is not None:
                fields[name] = getattr(self, name)[states]
        for name in ("ts_ids", "ts_energy", "ts_fvib", "ts_order"):
            fields[name] = getattr(self, name)[kept]
        return fields


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network(_States):
    """A Markov chain whose arcs have the rates a exp(-U / T). It may be irreversible.

    ``exponent`` is the paper's U, and ``log_prefactor`` is ln a.
    """

    tail: Indices
    head: Indices
    exponent: Floats
    log_prefactor: Floats

    def __post_init__(self) -> None:
        super().__post_init__()
        count = self._set_ends("tail", "head")
        if count > MAX_ARCS:
            raise InputError(f"{count:,} arcs are over the limit of {MAX_ARCS:,}.")
        for name in ("exponent", "log_prefactor"):
            self._set(name, arrays.floats(getattr(self, name), name, count))

    @classmethod
    def from_arcs(
        cls,
        tail: ArrayLike,
        head: ArrayLike,
        exponent: ArrayLike,
        prefactor: ArrayLike | None = None,
        *,
        log_prefactor: ArrayLike | None = None,
    ) -> "Network":
        """A network from labelled arcs. The states are the labels that occur, sorted.

        Give ``log_prefactor`` in place of ``prefactor`` where a double cannot hold the latter.
        """
        tails = arrays.labels(tail, "tail")
        count = len(tails)
        heads = arrays.labels(head, "head", count)
        if not count:
            raise InputError("There are no arcs. A network needs at least one.")
        if tails.dtype != heads.dtype:
            raise InputError("tail and head must both hold integers, or both hold text.")
        if prefactor is not None:
            if log_prefactor is not None:
                raise InputError("Give prefactor or log_prefactor, not both.")
            factors = arrays.floats(prefactor, "prefactor", count)
            if (factors <= 0).any():
                at = int((factors <= 0).argmax())
                raise InputError(f"prefactor[{at}] is {factors[at]}; it must be above 0.")
            log_prefactor = np.log(factors)
        elif log_prefactor is None:
            log_prefactor = np.zeros(count)
        position, ids = pd.factorize(np.concatenate([tails, heads]), sort=True)
        return cls(
            ids=ids,
            tail=position[:count],
            head=position[count:],
            exponent=arrays.floats(exponent, "exponent", count),
            log_prefactor=arrays.floats(log_prefactor, "log_prefactor", count),
        )

    @classmethod
    def from_sparse(
        cls, rates: Any, temperature: float = 1.0, ids: ArrayLike | None = None
    ) -> "Network":
        """A network from a matrix whose entry (i, j) is the rate from i to j at ``temperature``.

        Each rate k becomes the exponent -T0 ln k with prefactor 1. The diagonal is ignored.
        The labels are ``ids``, or the row numbers from 0.
        """
        temperature = arrays.positive(temperature, "temperature")
        size, tail, head, rate = graphs.off_diagonal(rates, MAX_STATES)
        return cls(
            ids=np.arange(size) if ids is None else arrays.labels(ids, "ids", size),
            tail=tail,
            head=head,
            exponent=-temperature * np.log(rate),
            log_prefactor=np.zeros(len(rate)),
            origin=Origin(rate_temperature=temperature),
        )

    @property
    def ends(self) -> tuple[Indices, Indices]:
        return self.tail, self.head

    def arc_ends(self, arcs: Indices) -> tuple[Indices, Indices]:
        """The tails and heads of some arcs."""
        return self.tail[arcs], self.head[arcs]

    def log_rates(self, temperature: float) -> Floats:
        """ln of each arc's rate."""
        temperature = arrays.positive(temperature, "temperature")
        return self.log_prefactor + self.log_rate_factor - self.exponent / temperature

    def largest_component(self) -> "Network":
        """The strongly connected part with the most states; of equals, the first."""
        part = graphs.components(self.size, self.tail, self.head, strong=True)
        sizes = np.bincount(part)
        return self.subnetwork(part == part[sizes[part].argmax()])

    def as_landscape(self) -> Landscape | None:
        """The same chain as a landscape, or None unless it is reversible at every temperature."""
        return self._landscape

    @cached_property
    def _landscape(self) -> Landscape | None:
        balance = graphs.detailed_balance(
            self.size, self.tail, self.head, self.exponent, self.log_prefactor
        )
        if balance is None:
            return None
        energy, log_weight, arcs = balance
        tail = self.tail[arcs]
        return Landscape(
            ids=self.ids,
            energy=energy,
            fvib=-2 * log_weight,
            order=np.ones(self.size, np.int32),
            ts_ids=arcs + 1,
            ts_energy=energy[tail] + self.exponent[arcs],
            ts_fvib=-2 * (log_weight[tail] + self.log_prefactor[arcs]),
            ts_order=np.ones(len(arcs), np.int32),
            min1=tail,
            min2=self.head[arcs],
            rate_convention=self.rate_convention,
            origin=self.origin,
        )

    def to_network(self) -> "Network":
        """Itself, so that callers can ask either kind of network."""
        return self

    def to_sparse(self, temperature: float) -> sparse.csr_array:
        """The generator matrix L in the order of ``ids``: rates, and rows that sum to 0.

        Raises InputError where a rate does not fit a double.
        """
        moves = self.tail != self.head
        log_rate = self.log_rates(temperature)[moves]
        if (np.abs(log_rate) > 700).any():
            raise InputError(
                f"At T = {temperature} a rate is exp({log_rate[np.abs(log_rate).argmax()]:.0f}), "
                "which a double cannot hold. Use a higher temperature, or log_rates()."
            )
        ends = (self.tail[moves], self.head[moves])
        rates = sparse.csr_array((np.exp(log_rate), ends), shape=(self.size, self.size))
        return sparse.csr_array(rates - sparse.diags_array(rates.sum(axis=1)))

    def _select(self, states: Mask, kept: Mask, first: Indices, second: Indices) -> dict[str, Any]:
        return {
            "tail": first,
            "head": second,
            "exponent": self.exponent[kept],
            "log_prefactor": self.log_prefactor[kept],
        }


AnyNetwork = Landscape | Network


def require_network(network: object) -> None:
    """Raise InputError for anything but a Landscape or a Network."""
    if not isinstance(network, AnyNetwork):
        raise InputError(
            f"A network is needed here, not {type(network).__name__}. "
            "Make one with ljnet.read or ljnet.Network.from_arcs."
        )
