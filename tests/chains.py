"""Seeded random networks, and references in many-digit arithmetic that share no code with ljnet."""

import mpmath as mp
import numpy as np

import ljnet


def random_network(size, seed, extra=2.0, decimals=None):
    """Strongly connected through a ring. Rounding the exponents makes ties."""
    rng = np.random.default_rng(seed)
    ring = rng.permutation(size)
    tail, head = rng.integers(0, size, (2, int(extra * size)))
    tail, head = np.append(tail, ring), np.append(head, np.roll(ring, 1))
    exponent = rng.uniform(0.1, 3, len(tail))
    if decimals is not None:
        exponent = exponent.round(decimals)
    return ljnet.Network.from_arcs(tail, head, exponent, rng.uniform(0.5, 2, len(tail)))


def random_landscape(size, seed, extra=1.0, decimals=None):
    """A random tree with more transition states, parallel ones and self-loops among them."""
    rng = np.random.default_rng(seed)
    min1, min2 = rng.integers(0, size, (2, int(extra * size)))
    min1 = np.append(min1, np.arange(1, size))
    min2 = np.append(min2, rng.integers(0, np.arange(1, size)))
    energy, count = rng.uniform(0, 2, size), len(min1)
    ts_energy = np.maximum(energy[min1], energy[min2]) + rng.uniform(0.05, 2, count)
    if decimals is not None:
        energy, ts_energy = energy.round(decimals), ts_energy.round(decimals)
    return ljnet.Landscape(
        ids=np.arange(size) + 1,
        energy=energy,
        fvib=rng.normal(0, 1, size),
        order=rng.integers(1, 4, size),
        ts_ids=np.arange(count) + 1,
        ts_energy=ts_energy,
        ts_fvib=rng.normal(0, 1, count),
        ts_order=rng.integers(1, 3, count),
        min1=min1,
        min2=min2,
    )


def digits(temperature, height=12):
    """A context with enough digits for barriers up to ``height``."""
    return mp.workdps(40 + int(height / temperature / 2.3))


def generator(network, temperature):
    """The generator matrix L."""
    matrix, temperature = mp.zeros(network.size), mp.mpf(temperature)
    if isinstance(network, ljnet.Landscape):

        def weight(energy, fvib, order):
            return mp.exp(-mp.mpf(energy) / temperature - mp.mpf(fvib) / 2) / int(order)

        weights = list(map(weight, network.energy, network.fvib, network.order))
        fluxes = map(weight, network.ts_energy, network.ts_fvib, network.ts_order)
        edges = zip(network.min1.tolist(), network.min2.tolist(), fluxes, strict=True)
        arcs = [(i, j, c / weights[i]) for a, b, c in edges for i, j in ((a, b), (b, a))]
    else:
        pairs = zip(network.log_prefactor, network.exponent, strict=True)
        rates = [mp.exp(mp.mpf(a) - mp.mpf(u) / temperature) for a, u in pairs]
        arcs = zip(network.tail.tolist(), network.head.tolist(), rates, strict=True)
    for i, j, rate in arcs:
        if i != j:
            matrix[i, j] += rate
            matrix[i, i] -= rate
    return matrix


def stationary(matrix):
    """The invariant distribution of a generator."""
    system, unit = matrix.T, mp.zeros(matrix.rows, 1)
    system[0, :], unit[0] = mp.ones(1, matrix.rows), 1
    return mp.lu_solve(system, unit)


def lumped(matrix, lump):
    """The generator of the lumps."""
    pi, size = stationary(matrix), int(lump.max()) + 1
    member = mp.matrix(np.eye(size)[lump].tolist())
    return mp.diag([1 / p for p in member.T * pi]) * member.T * mp.diag(pi) * matrix * member
