"""Kernels and search spaces for plants."""
