# Disjoint sets. A root holds minus the size of its set; any other member holds its parent.

cdef inline int find(int* up, int state) noexcept nogil:
    while up[state] >= 0:
        if up[up[state]] >= 0:
            up[state] = up[up[state]]
        state = up[state]
    return state


cdef inline int unite(int* up, int first, int second) noexcept nogil:
    """Join two roots, and return the one that is still a root."""
    if up[first] > up[second]:
        first, second = second, first
    up[first] += up[second]
    up[second] = first
    return first
