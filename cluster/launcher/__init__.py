"""The caller's process: opening a run, choosing its backend, and following it to its result."""
