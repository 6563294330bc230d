"""One algorithm to a module."""
