"""From a minimum to a transition state: a push, then hybrid eigenvector following."""

import numpy as np

from libc.math cimport INFINITY, NAN, copysign, fabs, fmax, fmin, sqrt

from ljnet.clusters._descent cimport Minimiser
from ljnet.clusters._potential cimport combine, dot, norm, normalise

# The length of the gradient at a converged saddle.
cdef double CONVERGED = 1e-7
cdef double STRIDE = 0.1
# A search is given up this far above its energy limit.
cdef double OVERSHOOT = 3.0
# A curvature nearer 0 than this belongs to a shoulder, or to an atom that has left.
cdef double FLAT = 1e-2


cdef void push(Minimiser cluster, const double *direction, int reach) noexcept nogil:
    """Step along a direction, relaxing the others a little, until the force along it falls."""
    cdef double force, previous = -INFINITY
    cdef int stride
    for stride in range(30):
        combine(cluster.size, cluster.x, 1, cluster.x, STRIDE, direction)
        cluster.evaluate()
        cluster.relax(direction, 4, 1e-2, STRIDE)
        force = dot(cluster.size, cluster.gradient, direction)
        if force < previous and stride >= reach:
            return
        previous = force


cdef bint climb(Minimiser cluster, double *mode, double limit) noexcept nogil:
    """Go up along the softest mode and down across it. True at a saddle under the limit."""
    cdef int n = cluster.size
    cdef double curvature, force, step, slope
    cdef int _, convex = 0
    for _ in range(80):
        slope = norm(n, cluster.gradient)
        curvature = cluster.soften(mode, 12, 0.3 if slope > 0.1 else 0.05)
        if slope < CONVERGED:
            return curvature < -FLAT and cluster.energy <= limit
        convex += curvature > 0
        if convex > 15:
            return False
        force = dot(n, cluster.gradient, mode)
        if curvature < 0:
            step = 2 * force / (-curvature + sqrt(curvature * curvature + 4 * force * force))
        else:
            step = copysign(STRIDE, force)
        step = fmax(-STRIDE, fmin(STRIDE, step))
        combine(n, cluster.x, 1, cluster.x, step, mode)
        cluster.evaluate()
        cluster.relax(
            mode, 8 if fabs(step) > 0.01 else 30, fmax(0.03 * fabs(force), CONVERGED / 2), STRIDE
        )
        if not cluster.energy < limit + (OVERSHOOT if slope > 0.1 else 0.1):
            return False
    return False


def search(
    const double[:, ::1] starts,
    const double[:, ::1] directions,
    const int[::1] softening,
    const int[::1] reach,
    const double[::1] limits,
):
    """Push each minimum along its direction, and climb: energies, saddles and their modes.

    A direction is first turned `softening` steps toward the soft modes, and is followed for more
    than `reach` strides. The energy is NaN where no saddle was reached at or under the limit.
    """
    cdef Minimiser cluster = Minimiser(starts.shape[1] // 3)
    cdef double *mode = cluster.vectors(1)
    cdef double[::1] energies = np.full(starts.shape[0], NAN)
    cdef double[:, ::1] saddles = np.zeros((starts.shape[0], starts.shape[1]))
    cdef double[:, ::1] modes = np.zeros((starts.shape[0], starts.shape[1]))
    cdef Py_ssize_t row
    with nogil:
        for row in range(starts.shape[0]):
            cluster.load(cluster.x, &starts[row, 0])
            cluster.load(mode, &directions[row, 0])
            if not normalise(cluster.size, mode) > 0:
                continue
            cluster.evaluate()
            cluster.forget()
            cluster.soften(mode, softening[row], 0)
            push(cluster, mode, reach[row])
            if climb(cluster, mode, limits[row]):
                energies[row] = cluster.energy
                cluster.store(&saddles[row, 0], cluster.x)
                cluster.store(&modes[row, 0], mode)
    return energies.base, saddles.base, modes.base


def converge(const double[:, ::1] points, const double[:, ::1] modes):
    """Climb from points that are already near saddles: energies (NaN on failure) and saddles."""
    cdef Minimiser cluster = Minimiser(points.shape[1] // 3)
    cdef double *mode = cluster.vectors(1)
    cdef double[::1] energies = np.empty(points.shape[0])
    cdef double[:, ::1] saddles = np.empty((points.shape[0], points.shape[1]))
    cdef Py_ssize_t row
    with nogil:
        for row in range(points.shape[0]):
            cluster.load(cluster.x, &points[row, 0])
            cluster.load(mode, &modes[row, 0])
            cluster.evaluate()
            cluster.forget()
            energies[row] = cluster.energy if climb(cluster, mode, INFINITY) else NAN
            cluster.store(&saddles[row, 0], cluster.x)
    return energies.base, saddles.base
