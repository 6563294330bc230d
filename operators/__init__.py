"""Compiled kernels, and the search spaces that offer them for each problem family."""
