"""Permutation flow shops: iterated greedy, with Taillard's acceleration."""
