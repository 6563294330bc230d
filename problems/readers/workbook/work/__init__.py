"""The work that is left to do: orders, their routes, and the time of each step."""
