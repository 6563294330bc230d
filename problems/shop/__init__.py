"""Job shops and open shops."""
