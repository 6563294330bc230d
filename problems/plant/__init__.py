"""Plants: job shops with alternative machines, setups, calendars, due dates and assemblies."""
