"""The algorithms, the island that hosts them, and the migration and portfolio policies."""
