"""The text files of benchmark shops."""
