"""Which sheet and which column serves as what, and which of their rows count."""
