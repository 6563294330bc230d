"""Kernels and search spaces for production with delivery."""
