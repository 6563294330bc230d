"""Checking what users pass: values, records, units of time, paths, sizes and their own code."""
