"""Two ways down: L-BFGS, which is quick, and steepest descent, which defines the basins."""

import numpy as np

from libc.math cimport NAN, cbrt, fmax, fmin, isnan

from ljnet.clusters._potential cimport Cluster, combine, copy, dot, norm, remove

# The length of the gradient at a converged minimum.
cdef double CONVERGED = 1e-7
# A rise in energy this small is rounding.
cdef double NOISE = 1e-11
# The error allowed in one step along the steepest-descent path, and the slope at which it ends.
cdef double PATH_ERROR = 1e-7
cdef double PATH_END = 1e-3


cdef class Minimiser(Cluster):
    """A cluster with the memory of L-BFGS."""

    def __init__(self, int atoms):
        Cluster.__init__(self, atoms)
        self.moves = self.vectors(MEMORY)
        self.changes = self.vectors(MEMORY)
        self.step = self.vectors(1)
        self.start = self.vectors(1)
        self.slope = self.vectors(1)
        self.old_slope = self.vectors(1)
        self.forget()

    cdef void forget(self) noexcept nogil:
        self.learned = 0
        self.scale = 0.003

    cdef void propose(self) noexcept nogil:
        """The two-loop recursion: step = -(inverse Hessian) slope."""
        cdef int n = self.size, held = min(self.learned, <int>MEMORY)
        cdef int age, k
        cdef double weight[MEMORY]
        cdef double back
        combine(n, self.step, -1, self.slope, 0, self.slope)
        for age in range(held):
            k = (self.learned - 1 - age) % MEMORY
            weight[k] = self.inverse[k] * dot(n, self.moves + k * n, self.step)
            combine(n, self.step, 1, self.step, -weight[k], self.changes + k * n)
        combine(n, self.step, self.scale, self.step, 0, self.step)
        for age in range(held - 1, -1, -1):
            k = (self.learned - 1 - age) % MEMORY
            back = self.inverse[k] * dot(n, self.changes + k * n, self.step)
            combine(n, self.step, 1, self.step, weight[k] - back, self.moves + k * n)

    cdef bint relax(
        self, const double *fixed, int steps, double tolerance, double cap
    ) noexcept nogil:
        """Go down, at right angles to `fixed` unless it is NULL. True once converged.

        The energy and gradient must be current on entry, and are so on return.
        """
        cdef int n = self.size
        cdef int k, _step, _retry
        cdef double before, factor, bend
        copy(n, self.slope, self.gradient)
        if fixed != NULL:
            remove(n, self.slope, fixed)
        for _step in range(steps):
            if norm(n, self.slope) < tolerance:
                return True
            self.propose()
            if fixed != NULL:
                remove(n, self.step, fixed)
            factor = fmin(1, cap / norm(n, self.step))
            before = self.energy
            copy(n, self.start, self.x)
            for _retry in range(8):
                combine(n, self.x, 1, self.start, factor, self.step)
                self.evaluate()
                if self.energy <= before + NOISE:
                    break
                factor *= 0.25
            else:
                copy(n, self.x, self.start)
                self.evaluate()
                if not self.learned:
                    return False
                self.forget()
                continue
            copy(n, self.old_slope, self.slope)
            copy(n, self.slope, self.gradient)
            if fixed != NULL:
                remove(n, self.slope, fixed)
            combine(n, self.old_slope, 1, self.slope, -1, self.old_slope)
            bend = factor * dot(n, self.step, self.old_slope)
            if bend > 0:
                k = self.learned % MEMORY
                combine(n, self.moves + k * n, factor, self.step, 0, self.step)
                copy(n, self.changes + k * n, self.old_slope)
                self.inverse[k] = 1 / bend
                self.scale = bend / dot(n, self.old_slope, self.old_slope)
                self.learned += 1
            else:
                # Concave here. Pairs like this one would spoil the memory, so lengthen the step.
                self.scale = fmin(2 * self.scale, 1)
        return norm(n, self.slope) < tolerance


def minimise(const double[:, ::1] points, double cap=0.1):
    """L-BFGS from each row, in steps of at most `cap`: energies (NaN on failure) and minima."""
    cdef Minimiser cluster = Minimiser(points.shape[1] // 3)
    cdef double[::1] energies = np.empty(points.shape[0])
    cdef double[:, ::1] minima = np.empty((points.shape[0], points.shape[1]))
    cdef Py_ssize_t row
    with nogil:
        for row in range(points.shape[0]):
            cluster.load(cluster.x, &points[row, 0])
            cluster.evaluate()
            cluster.forget()
            energies[row] = cluster.energy if cluster.relax(NULL, 3000, CONVERGED, cap) else NAN
            cluster.store(&minima[row, 0], cluster.x)
    return energies.base, minima.base


cdef bint follow(Cluster cluster, double *work, double level) noexcept nogil:
    """Integrate dx/dt = -gradient by the Bogacki-Shampine pair, to flat ground under `level`."""
    cdef int n = cluster.size
    cdef double *start = work
    cdef double *first = work + n
    cdef double *mean = work + 2 * n
    cdef double *error = work + 3 * n
    cdef double dt = 1e-4, miss
    cdef int _
    for _ in range(1_000_000):
        if isnan(cluster.energy):
            return False
        if cluster.energy < level and norm(n, cluster.gradient) < PATH_END:
            return True
        copy(n, start, cluster.x)
        copy(n, first, cluster.gradient)
        combine(n, cluster.x, 1, start, -dt / 2, first)
        cluster.evaluate()
        combine(n, mean, 2. / 9, first, 1. / 3, cluster.gradient)
        combine(n, error, -5. / 72, first, 1. / 12, cluster.gradient)
        combine(n, cluster.x, 1, start, -0.75 * dt, cluster.gradient)
        cluster.evaluate()
        combine(n, mean, 1, mean, 4. / 9, cluster.gradient)
        combine(n, error, 1, error, 1. / 9, cluster.gradient)
        combine(n, cluster.x, 1, start, -dt, mean)
        cluster.evaluate()
        combine(n, error, 1, error, -1. / 8, cluster.gradient)
        miss = dt * norm(n, error) / PATH_ERROR
        if not miss <= 1:
            copy(n, cluster.x, start)
            cluster.evaluate()
        dt *= fmin(1.5, fmax(0.2, 0.8 / cbrt(miss)))
    return False


def steepest_descent(const double[:, ::1] points):
    """Follow the gradient from each row until it is nearly flat. NaN rows where that fails."""
    cdef Cluster cluster = Cluster(points.shape[1] // 3)
    cdef double *work = cluster.vectors(4)
    cdef double[:, ::1] ends = np.full((points.shape[0], points.shape[1]), NAN)
    cdef Py_ssize_t row
    with nogil:
        for row in range(points.shape[0]):
            cluster.load(cluster.x, &points[row, 0])
            cluster.evaluate()
            # It is flat beside a saddle too, so the energy must have fallen as well.
            if follow(cluster, work, cluster.energy - 1e-6):
                cluster.store(&ends[row, 0], cluster.x)
    return ends.base
