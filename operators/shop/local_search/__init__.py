"""Improving a schedule: moves on critical paths, and the searches built from them."""
