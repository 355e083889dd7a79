"""Invariant distributions, passage times and committors. Every entry keeps all its digits."""

import numpy as np
from scipy.sparse import csgraph

from ljnet import graphs
from ljnet.arrays import Mask
from ljnet.spectral.chain import Chain
from ljnet.spectral.wide import Wide


def stationary(chain: Chain) -> Wide:
    """The invariant distribution."""
    structure, weight = chain.structure, chain.weight
    if not structure.reversible and structure.size > 1:
        # The time spent in each state on an excursion from the last, per unit of time there.
        last = np.arange(structure.size) == structure.size - 1
        edges = last[structure.high]
        leaving = chain.backward[edges].sum_by(structure.low[edges], structure.size)
        weight = chain.absorbed(last).solve(leaving, transposed=True) + Wide.of(last)
    return weight / weight.sum()


def mean_passage_time(chain: Chain, source: Mask, target: Mask) -> Wide:
    """The mean time to reach ``target``, from local equilibrium in ``source``."""
    times = _solve(chain, target, chain.weight.only(~target), source)[source]
    if np.count_nonzero(source) == 1:
        return times[0]
    start = stationary(chain)[source]
    return (start * times).sum() / start.sum()


def committor(chain: Chain, source: Mask, target: Mask) -> Wide:
    """From each state, the probability of reaching ``target`` before ``source``."""
    structure, ends = chain.structure, source | target
    hopeful = ~ends
    if structure.reversible:
        # A state that is shut in behind the source has exactly 0, which is no underflow.
        free = ~(source[structure.low] | source[structure.high])
        graph = graphs.adjacency(structure.size, structure.low[free], structure.high[free])
        part = csgraph.connected_components(graph, directed=False)[1]
        hopeful &= np.isin(part, part[target])
    return _solve(chain, ends, chain.flux_into(target).only(~ends), hopeful) + Wide.of(target)


def _solve(chain: Chain, absorbing: Mask, side: Wide, needed: Mask) -> Wide:
    """A solution whose ``needed`` entries are untouched by underflow."""
    factor = chain.absorbed(absorbing)
    solution = factor.solve(side)
    if (solution.e[needed] >= solution.top + factor.floor).all():
        return solution
    del factor
    return chain.absorbed(absorbing, wide=True).solve(side)
