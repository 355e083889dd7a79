"""The Lennard-Jones potential, its softest mode, and fvib."""

import numpy as np

from libc.math cimport NAN, atan2, cos, fabs, log, sin, sqrt
from libc.string cimport memset
from scipy.linalg.cython_blas cimport dsymv, dsyrk
from scipy.linalg.cython_lapack cimport dpotrf

cdef double DIFFERENCE_STEP = 1e-7


cdef class Cluster:
    """One thread's cluster: a position, with the energy and gradient there."""

    def __init__(self, int atoms):
        self.atoms = atoms
        self.padded = (atoms + LANES - 1) // LANES * LANES
        self.size = 3 * self.padded
        self.buffers = []
        self.x = self.vectors(1)
        self.gradient = self.vectors(1)
        self.rigid = self.vectors(6)
        self.scratch = self.vectors(5)

    cdef double *vectors(self, int count) except NULL:
        """Zeroed vectors that start on a cache line and live as long as the cluster."""
        cdef double[::1] buffer = np.zeros(count * self.size + LANES)
        self.buffers.append(buffer)
        return <double *>((<size_t>&buffer[0] + 63) // 64 * 64)

    cdef void load(self, double *vector, const double *row) noexcept nogil:
        cdef int i, axis
        for i in range(self.atoms):
            for axis in range(3):
                vector[axis * self.padded + i] = row[3 * i + axis]

    cdef void store(self, double *row, const double *vector) noexcept nogil:
        cdef int i, axis
        for i in range(self.atoms):
            for axis in range(3):
                row[3 * i + axis] = vector[axis * self.padded + i]

    cdef void evaluate(self) noexcept nogil:
        self.energy = lj_gradient(self.atoms, self.padded, self.x, self.gradient)

    cdef void find_rigid(self) noexcept nogil:
        """An orthonormal basis of the translations and rotations at this position."""
        cdef int i, j, axis, after, before
        cdef double *turn
        memset(self.rigid, 0, 6 * self.size * sizeof(double))
        for axis in range(3):
            turn = self.rigid + (3 + axis) * self.size
            after, before = (axis + 1) % 3 * self.padded, (axis + 2) % 3 * self.padded
            for i in range(self.atoms):
                self.rigid[axis * (self.size + self.padded) + i] = 1
                turn[after + i] = -self.x[before + i]
                turn[before + i] = self.x[after + i]
        for i in range(6):
            for j in range(i):
                remove(self.size, self.rigid + i * self.size, self.rigid + j * self.size)
            normalise(self.size, self.rigid + i * self.size)

    cdef void remove_rigid(self, double *vector) noexcept nogil:
        cdef int i
        for i in range(6):
            remove(self.size, vector, self.rigid + i * self.size)

    cdef void curve(self, double *out, const double *unit) noexcept nogil:
        """The Hessian times a unit vector, as a difference of gradients."""
        combine(self.size, self.scratch, 1, self.x, DIFFERENCE_STEP, unit)
        lj_gradient(self.atoms, self.padded, self.scratch, out)
        combine(self.size, out, 1 / DIFFERENCE_STEP, out, -1 / DIFFERENCE_STEP, self.gradient)

    cdef double soften(self, double *mode, int steps, double tolerance) noexcept nogil:
        """Turn a vector toward the softest mode, and return the curvature along it.

        Conjugate gradients on the Rayleigh quotient, until the residual is under
        tolerance * (1 + |curvature|).
        """
        cdef int n = self.size
        cdef double *image = self.scratch + n
        cdef double *residual = self.scratch + 2 * n
        cdef double *turn = self.scratch + 3 * n
        cdef double *turn_image = self.scratch + 4 * n
        cdef double curvature, square, angle, c, s, length = 0, previous = 1
        cdef int _
        self.find_rigid()
        self.remove_rigid(mode)
        normalise(n, mode)
        self.curve(image, mode)
        curvature = dot(n, mode, image)
        memset(turn, 0, n * sizeof(double))
        for _ in range(steps):
            combine(n, residual, 1, image, -curvature, mode)
            self.remove_rigid(residual)
            square = dot(n, residual, residual)
            if sqrt(square) < tolerance * (1 + fabs(curvature)):
                break
            combine(n, turn, length * square / previous, turn, -1, residual)
            previous = square
            remove(n, turn, mode)
            length = normalise(n, turn)
            self.curve(turn_image, turn)
            angle = 0.5 * atan2(-2 * dot(n, turn, image), dot(n, turn, turn_image) - curvature)
            c, s = cos(angle), sin(angle)
            combine(n, mode, c, mode, s, turn)
            combine(n, image, c, image, s, turn_image)
            curvature = dot(n, mode, image)
        return curvature


cdef void fill_hessian(int atoms, const double *x, double *hessian) noexcept nogil:
    cdef Py_ssize_t n = 3 * atoms
    cdef int i, j, a, b
    cdef double d[3]
    cdef double r2, r6, along, across, entry
    memset(hessian, 0, n * n * sizeof(double))
    for i in range(atoms):
        for j in range(i):
            for a in range(3):
                d[a] = x[3 * i + a] - x[3 * j + a]
            r2 = 1 / (d[0] * d[0] + d[1] * d[1] + d[2] * d[2])
            r6 = r2 * r2 * r2
            across = (24 - 48 * r6) * r6 * r2
            along = (672 * r6 - 192) * r6 * r2 * r2
            for a in range(3):
                for b in range(3):
                    entry = along * d[a] * d[b] + (across if a == b else 0)
                    hessian[(3 * i + a) * n + 3 * j + b] = -entry
                    hessian[(3 * j + a) * n + 3 * i + b] = -entry
                    hessian[(3 * i + a) * n + 3 * i + b] += entry
                    hessian[(3 * j + a) * n + 3 * j + b] += entry


def gradient(const double[:, ::1] points):
    """The energy and the gradient of each row of coordinates."""
    cdef Cluster cluster = Cluster(points.shape[1] // 3)
    cdef double[::1] energies = np.empty(points.shape[0])
    cdef double[:, ::1] gradients = np.empty((points.shape[0], points.shape[1]))
    cdef Py_ssize_t row
    with nogil:
        for row in range(points.shape[0]):
            cluster.load(cluster.x, &points[row, 0])
            cluster.evaluate()
            energies[row] = cluster.energy
            cluster.store(&gradients[row, 0], cluster.gradient)
    return energies.base, gradients.base


def softest_modes(const double[:, ::1] points, const double[:, ::1] guesses):
    """The lowest curvature at each point, rigid motions aside, and its direction."""
    cdef Cluster cluster = Cluster(points.shape[1] // 3)
    cdef double *mode = cluster.vectors(1)
    cdef double[::1] curvatures = np.empty(points.shape[0])
    cdef double[:, ::1] modes = np.empty((points.shape[0], points.shape[1]))
    cdef Py_ssize_t row
    with nogil:
        for row in range(points.shape[0]):
            cluster.load(cluster.x, &points[row, 0])
            cluster.load(mode, &guesses[row, 0])
            cluster.evaluate()
            curvatures[row] = cluster.soften(mode, 2000, 2e-4)
            cluster.store(&modes[row, 0], mode)
    return curvatures.base, modes.base


def fvib(const double[:, ::1] points, const double[:, ::1] modes=None):
    """The sum of ln of the positive Hessian eigenvalues: at minima, or at saddles with modes.

    The six zero eigenvalues, and the one along the mode, are shifted to 1. A Cholesky factor
    then exists only if the point has the index asked for. Elsewhere the result is NaN.
    """
    cdef int n = points.shape[1]
    cdef Cluster cluster = Cluster(n // 3)
    cdef double[:, ::1] hessian = np.empty((n, n))
    cdef double[:, ::1] shifts = np.empty((7, n))
    cdef double[::1] sums = np.full(points.shape[0], NAN)
    cdef bint saddles = modes is not None
    cdef Py_ssize_t row
    cdef int i, failed, count = 6 + saddles, step = 1
    cdef double curvature, one = 1, zero = 0
    cdef double *matrix = &hessian[0, 0]
    with nogil:
        for row in range(points.shape[0]):
            fill_hessian(cluster.atoms, &points[row, 0], matrix)
            if saddles:
                dsymv(
                    b"L", &n, &one, matrix, &n, <double *>&modes[row, 0], &step,
                    &zero, &shifts[6, 0], &step,
                )
                curvature = 0
                for i in range(n):
                    curvature += shifts[6, i] * modes[row, i]
                if not curvature < 0:
                    continue
                for i in range(n):
                    shifts[6, i] = sqrt(1 - curvature) * modes[row, i]
            cluster.load(cluster.x, &points[row, 0])
            cluster.find_rigid()
            for i in range(6):
                cluster.store(&shifts[i, 0], cluster.rigid + i * cluster.size)
            dsyrk(b"L", b"N", &n, &count, &one, &shifts[0, 0], &n, &one, matrix, &n)
            dpotrf(b"L", &n, matrix, &n, &failed)
            if not failed:
                sums[row] = 0
                for i in range(n):
                    sums[row] += 2 * log(hessian[i, i])
    return sums.base
