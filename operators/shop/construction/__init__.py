"""Building a schedule: dispatching rules, decoders and ants."""
