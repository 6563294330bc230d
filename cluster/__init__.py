"""Running and storing: the coordinator, the backends and the run folder."""
