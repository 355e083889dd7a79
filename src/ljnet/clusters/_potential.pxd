from libc.math cimport sqrt
from libc.string cimport memcpy


cdef extern from "_simd.h" nogil:
    enum: LANES
    double lj_gradient(int atoms, int padded, const double *x, double *gradient)
    double dot "lj_dot"(int size, const double *a, const double *b)
    void combine "lj_combine"(
        int size, double *out, double p, const double *a, double q, const double *b
    )


cdef inline void copy(int size, double *out, const double *a) noexcept nogil:
    memcpy(out, a, size * sizeof(double))


cdef inline double norm(int size, const double *a) noexcept nogil:
    return sqrt(dot(size, a, a))


cdef inline double normalise(int size, double *a) noexcept nogil:
    """Scale to length 1, and return the length that it had."""
    cdef double length = norm(size, a)
    if length > 0:
        combine(size, a, 1 / length, a, 0, a)
    return length


cdef inline void remove(int size, double *a, const double *unit) noexcept nogil:
    """Take out of a its part along a unit vector."""
    combine(size, a, 1, a, -dot(size, a, unit), unit)


cdef class Cluster:
    cdef int atoms, padded, size
    cdef double energy
    cdef double *x
    cdef double *gradient
    cdef double *rigid
    cdef double *scratch
    cdef list buffers

    cdef double *vectors(self, int count) except NULL
    cdef void load(self, double *vector, const double *row) noexcept nogil
    cdef void store(self, double *row, const double *vector) noexcept nogil
    cdef void evaluate(self) noexcept nogil
    cdef void find_rigid(self) noexcept nogil
    cdef void remove_rigid(self, double *vector) noexcept nogil
    cdef void curve(self, double *out, const double *unit) noexcept nogil
    cdef double soften(self, double *mode, int steps, double tolerance) noexcept nogil
