"""Searches on a plant's bottleneck alone, where a move costs a small part of what it does in the whole plant."""
