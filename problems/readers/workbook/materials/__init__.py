"""Materials: what each step takes of them, what is in stock and what is to arrive."""
