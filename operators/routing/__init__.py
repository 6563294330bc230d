"""Kernels and the search space for vehicle routing."""
