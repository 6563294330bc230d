"""What can be said of a plan: which orders are late and why, and how it differs from another."""
