# Pairing heaps in one shared array. A root holds its key, and every other item its excess over
# its parent, so adding to the root's key adds to the whole heap. -1 is the empty heap.

cdef struct Item:
    double key
    int child
    int sibling


cdef inline int meld(Item* items, int first, int second) noexcept nogil:
    """Join two heaps. Of equal keys, the lower index wins."""
    if first < 0 or second < 0:
        return max(first, second)
    if items[second].key < items[first].key or (
        items[second].key == items[first].key and second < first
    ):
        first, second = second, first
    items[second].key -= items[first].key
    items[second].sibling = items[first].child
    items[first].child = second
    return first


cdef inline int pop(Item* items, int root) noexcept nogil:
    """The heap without its root."""
    cdef int first = items[root].child, second, rest, pairs = -1, heap = -1
    while first >= 0:
        second = items[first].sibling
        rest = items[second].sibling if second >= 0 else -1
        first = meld(items, first, second)
        items[first].sibling = pairs
        pairs = first
        first = rest
    while pairs >= 0:
        rest = items[pairs].sibling
        heap = meld(items, heap, pairs)
        pairs = rest
    if heap >= 0:
        items[heap].key += items[root].key
    return heap
