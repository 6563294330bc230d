"""Running and storing campaigns."""
