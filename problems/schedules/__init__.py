"""Schedules as rows: matching them to a problem's operations, and writing them to files."""
