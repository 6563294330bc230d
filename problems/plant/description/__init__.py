"""A plant in the user's terms: its parts, its past, its dates, and their JSON."""
