"""A plant and its schedule as kernels see them, and the rules by which they time it."""
