"""The order of a cluster's point group."""

import numpy as np

from libc.math cimport fabs, sqrt


cdef inline double inner(const double *a, const double *b) noexcept nogil:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


cdef inline double gap(const double *a, const double *b) noexcept nogil:
    return sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2)


cdef double span(const double *a, const double *b, double *axes) noexcept nogil:
    """Orthonormal axes: along a, toward b, and across both. Returns b's distance from the first."""
    cdef double length = sqrt(inner(a, a)), along = inner(a, b) / length, height
    cdef int k
    for k in range(3):
        axes[k] = a[k] / length
        axes[3 + k] = b[k] - along * axes[k]
    height = sqrt(inner(axes + 3, axes + 3))
    for k in range(3):
        axes[3 + k] /= height
    for k in range(3):
        axes[6 + k] = (
            axes[(k + 1) % 3] * axes[3 + (k + 2) % 3] - axes[(k + 2) % 3] * axes[3 + (k + 1) % 3]
        )
    return height


cdef bint is_symmetry(
    int atoms, const double *x, const double *old, const double *new, int hand, double tolerance
) noexcept nogil:
    """Whether carrying one set of axes to another, mirrored if hand is -1, permutes the atoms."""
    cdef double image[3]
    cdef double u, v, w
    cdef int i, j, k
    for i in range(atoms):
        u, v, w = inner(x + 3 * i, old), inner(x + 3 * i, old + 3), inner(x + 3 * i, old + 6)
        for k in range(3):
            image[k] = u * new[k] + v * new[3 + k] + hand * w * new[6 + k]
        for j in range(atoms):
            if gap(image, x + 3 * j) < tolerance:
                break
        else:
            return False
    return True


cdef int count(int atoms, const double *x, const double *radius, double tolerance) noexcept nogil:
    """An operation is fixed by its hand and by where it sends two atoms, so try every image."""
    cdef double old[9]
    cdef double new[9]
    cdef double height, widest = 0, apart
    cdef int i, j, first = 0, second = 0, order = 0
    # The two atoms that span the most, so that errors in them turn the axes least.
    for i in range(atoms):
        if radius[i] > radius[first]:
            first = i
    for i in range(atoms):
        height = span(x + 3 * first, x + 3 * i, old)
        if height > widest:
            widest, second = height, i
    span(x + 3 * first, x + 3 * second, old)
    apart = gap(x + 3 * first, x + 3 * second)
    for i in range(atoms):
        if fabs(radius[i] - radius[first]) >= tolerance:
            continue
        for j in range(atoms):
            if (
                fabs(radius[j] - radius[second]) < tolerance
                and fabs(gap(x + 3 * i, x + 3 * j) - apart) < 2 * tolerance
            ):
                span(x + 3 * i, x + 3 * j, new)
                order += is_symmetry(atoms, x, old, new, 1, tolerance)
                order += is_symmetry(atoms, x, old, new, -1, tolerance)
    return order


def point_group_order(const double[:, ::1] points, double tolerance=2e-3):
    """For each row, how many rotations and improper rotations leave it as it is.

    The atoms must not all lie on one line.
    """
    cdef int atoms = points.shape[1] // 3
    cdef double[::1] x = np.empty(3 * atoms), radius = np.empty(atoms)
    cdef int[::1] orders = np.empty(points.shape[0], np.intc)
    cdef Py_ssize_t row
    cdef int i, axis
    cdef double centre
    with nogil:
        for row in range(points.shape[0]):
            for axis in range(3):
                centre = 0
                for i in range(atoms):
                    centre += points[row, 3 * i + axis] / atoms
                for i in range(atoms):
                    x[3 * i + axis] = points[row, 3 * i + axis] - centre
            for i in range(atoms):
                radius[i] = sqrt(inner(&x[3 * i], &x[3 * i]))
            orders[row] = count(atoms, &x[0], &radius[0], tolerance)
    return orders.base
