"""The public benchmark sets: what is in them, and fetching them into the cache."""
