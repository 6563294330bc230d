"""Kernels and search spaces for shops."""
