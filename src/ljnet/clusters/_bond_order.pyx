"""Sums of spherical harmonics over a cluster's bonds."""

import numpy as np

from libc.math cimport NAN, sqrt, tgamma
from libc.string cimport memset

cdef enum:
    DEGREES = 7


cdef struct Sums:
    double real[DEGREES][DEGREES]
    double imaginary[DEGREES][DEGREES]


cdef inline void add_bond(Sums *sums, double x, double y, double z) noexcept nogil:
    """Add P_l^m(cos theta) exp(i m phi) of a unit vector, for l = 4 and 6."""
    cdef double real = 1, imaginary = 0, legendre, lower
    cdef int degree, m
    for m in range(DEGREES):
        # The recurrence runs on P_l^m / P_m^m; real + i imaginary is P_m^m exp(i m phi).
        legendre, lower = 1, 0
        for degree in range(m, DEGREES):
            if degree == 4 or degree == 6:
                sums.real[degree][m] += legendre * real
                sums.imaginary[degree][m] += legendre * imaginary
            legendre, lower = (
                ((2 * degree + 1) * z * legendre - (degree + m) * lower) * (1. / (degree + 1 - m)),
                legendre,
            )
        real, imaginary = (
            (2 * m + 1) * (real * x - imaginary * y), (2 * m + 1) * (real * y + imaginary * x)
        )


cdef double invariant(Sums *sums, int degree) noexcept nogil:
    cdef double total = 0
    cdef int m
    for m in range(degree + 1):
        total += (
            (2 if m else 1) * tgamma(degree - m + 1) / tgamma(degree + m + 1)
            * (sums.real[degree][m] ** 2 + sums.imaginary[degree][m] ** 2)
        )
    return sqrt(total)


def q4_q6(const double[:, ::1] points, double cutoff):
    """Q4 and Q6 of each row; NaN if it has no bond, or two atoms in one place."""
    cdef double[::1] q4 = np.empty(points.shape[0]), q6 = np.empty(points.shape[0])
    cdef Sums sums
    cdef Py_ssize_t row, i, j, bonds
    cdef double x, y, z, square, inverse
    with nogil:
        for row in range(points.shape[0]):
            memset(&sums, 0, sizeof(Sums))
            bonds = 0
            for i in range(points.shape[1] // 3):
                for j in range(i):
                    x = points[row, 3 * i] - points[row, 3 * j]
                    y = points[row, 3 * i + 1] - points[row, 3 * j + 1]
                    z = points[row, 3 * i + 2] - points[row, 3 * j + 2]
                    square = x * x + y * y + z * z
                    # Written so that a NaN coordinate makes a bond, and so a NaN result.
                    if not square >= cutoff * cutoff:
                        inverse = 1 / sqrt(square)
                        add_bond(&sums, x * inverse, y * inverse, z * inverse)
                        bonds += 1
            q4[row] = invariant(&sums, 4) / bonds if bonds else NAN
            q6[row] = invariant(&sums, 6) / bonds if bonds else NAN
    return q4.base, q6.base
