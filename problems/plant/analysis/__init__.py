"""What can be said of a plant without searching it."""
