"""Crews and tools: which there are, when they are there, and which steps need them."""
