from ljnet.clusters._potential cimport Cluster

cdef enum:
    MEMORY = 6


cdef class Minimiser(Cluster):
    cdef double *moves
    cdef double *changes
    cdef double *step
    cdef double *start
    cdef double *slope
    cdef double *old_slope
    cdef double inverse[MEMORY]
    cdef double scale
    cdef int learned

    cdef void forget(self) noexcept nogil
    cdef void propose(self) noexcept nogil
    cdef bint relax(
        self, const double *fixed, int steps, double tolerance, double cap
    ) noexcept nogil
