"""Passage times both ways between two states, beside PyGT's graph transformation.

ljnet's time includes ordering the states. PyGT's does not include building its matrix.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import PyGT
from scipy import sparse

import ljnet
from benchmarks.common import Row, public, race
from ljnet.network import AnyNetwork


def both_ways(network: AnyNetwork, a: int, b: int, temperature: float) -> list[float]:
    solver = ljnet.Solver(replace(network))  # A copy, whose order is not yet known.
    return [solver.log_mfpt([b], [a], temperature), solver.log_mfpt([a], [b], temperature)]


def run() -> Iterator[Row]:
    for name, a, b, temperature in (("nine", 4, 144, 1.0), ("lj13", 2, 1, 0.2)):
        if (network := public(name)) is None:
            continue
        rates = network.to_sparse(temperature)
        waits = -1 / rates.diagonal()
        jumps = (rates - sparse.diags_array(rates.diagonal())).T @ sparse.diags_array(waits)
        ours = partial(both_ways, network, a, b, temperature)
        for block, note, target in ((1, "defaults", "100x faster"), (20, "blocks of 20", "")):
            arguments = *network.locate([a, b]), sparse.csr_matrix(jumps), waits
            peer = partial(PyGT.mfpt.compute_MFPT, *arguments, block=block)
            gap = np.abs(np.log(peer()) - ours()).max()
            yield (
                f"Passage times on {name}",
                f"PyGT, {note} (differs by {gap:.0e})",
                *race(ours, peer),
                target,
            )
