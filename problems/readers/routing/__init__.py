"""Routing files: those of the benchmarks, and tables of customers."""
