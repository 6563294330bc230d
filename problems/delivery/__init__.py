"""Production with delivery."""
