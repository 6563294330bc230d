"""Building first schedules: `starts` chooses an order of work, and `placing` puts it on the machines."""
