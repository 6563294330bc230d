"""The local search of plants: annealing over moves of operations and of whole jobs."""
