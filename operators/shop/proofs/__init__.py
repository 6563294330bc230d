"""Showing that no schedule is shorter: bounds, propagation and complete searches."""
