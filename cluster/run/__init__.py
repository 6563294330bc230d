"""What a run is: its settings and plan, the messages inside it and their encoding, its progress and its result."""
