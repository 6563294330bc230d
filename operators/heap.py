"""A binary min-heap of (key, item) rows. The caller keeps the size."""

import numpy as np

from operators.jit import inline


@inline
def push(heap: np.ndarray, size: int, key: int, item: int) -> int:
    """Add an item; return the new size."""
    at = size
    while at > 0 and heap[(at - 1) >> 1, 0] > key:
        parent = (at - 1) >> 1
        heap[at, 0], heap[at, 1] = heap[parent, 0], heap[parent, 1]
        at = parent
    heap[at, 0], heap[at, 1] = key, item
    return size + 1


@inline
def pop(heap: np.ndarray, size: int) -> int:
    """Drop the first row; return the new size."""
    size -= 1
    key, item = heap[size, 0], heap[size, 1]
    at, child = 0, 1
    while child < size:
        if child + 1 < size and heap[child + 1, 0] < heap[child, 0]:
            child += 1
        if heap[child, 0] >= key:
            break
        heap[at, 0], heap[at, 1] = heap[child, 0], heap[child, 1]
        at, child = child, 2 * child + 1
    heap[at, 0], heap[at, 1] = key, item
    return size
