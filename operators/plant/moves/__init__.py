"""Moves on the graph of machines and jobs: how they are drawn, rated, made and timed."""
