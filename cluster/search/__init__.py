"""The search loop: a coordinator, a worker for each core, and the event loop between them."""
