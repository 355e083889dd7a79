"""The Lennard-Jones potential in plain NumPy. It shares no code with the sampler."""

import numpy as np
from scipy.spatial.distance import cdist, pdist

# The time step of steepest descent, a third of the limit of stability, and its longest move.
TIME_STEP = 8e-4
LONGEST_MOVE = 2e-3


def energy(point):
    r6 = pdist(point.reshape(-1, 3), "sqeuclidean") ** -3
    return 4 * (r6 * r6 - r6).sum()


def _inverse_squares(x):
    squares = cdist(x, x, "sqeuclidean")
    np.fill_diagonal(squares, np.inf)
    return 1 / squares


def gradient(point):
    x = point.reshape(-1, 3)
    r2 = _inverse_squares(x)
    r6 = r2 * r2 * r2
    pull = (24 - 48 * r6) * r6 * r2
    return (pull.sum(axis=1)[:, None] * x - pull @ x).ravel()


def hessian(point):
    x = point.reshape(-1, 3)
    r2, d = _inverse_squares(x)[..., None, None], x[:, None] - x
    outer = d[..., :, None] * d[..., None, :]
    blocks = (192 * r2**5 - 672 * r2**8) * outer + (48 * r2**7 - 24 * r2**4) * np.eye(3)
    blocks[np.diag_indices(len(x))] = -blocks.sum(axis=1)
    return blocks.transpose(0, 2, 1, 3).reshape(x.size, x.size)


def vibrations(point):
    """The Hessian's eigenvalues and eigenvectors, less the six nearest to zero."""
    values, vectors = np.linalg.eigh(hessian(point))
    kept = np.sort(np.argsort(abs(values))[6:])
    return values[kept], vectors[:, kept]


def fvib(point):
    values = vibrations(point)[0]
    return np.log(values[values > 0]).sum()


def steepest_descent(point):
    """The minimum that small steps down the gradient lead to."""
    for _ in range(4000):
        for _ in range(250):
            slope = gradient(point)
            length = np.linalg.norm(slope)
            point = point - min(TIME_STEP, LONGEST_MOVE / length) * slope
        if length > 1e-2:
            continue
        values, vectors = vibrations(point)
        newton = vectors @ (vectors.T @ gradient(point) / values)
        if values[0] > 0 and np.linalg.norm(newton) < LONGEST_MOVE:
            return point - newton
    raise AssertionError("steepest descent did not converge")


def ends(saddle):
    """The two minima on either side of a saddle, lower first. It must have index 1."""
    assert np.linalg.norm(gradient(saddle)) < 1e-6
    values, vectors = vibrations(saddle)
    assert values[0] < 0 < values[1]
    # A path of exact symmetry can end on another saddle, so the start is a little askew.
    askew = np.random.default_rng(0).normal(0, 1e-7, saddle.shape)
    starts = (saddle + askew + side * LONGEST_MOVE * vectors[:, 0] for side in (1, -1))
    return sorted(map(steepest_descent, starts), key=energy)


def same_structure(first, second):
    """Whether two points have the same energy and the same distances between atoms."""
    a, b = (np.sort(pdist(point.reshape(-1, 3))) for point in (first, second))
    return abs(energy(first) - energy(second)) < 1e-7 and abs(a - b).max() < 1e-3
