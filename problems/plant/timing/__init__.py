"""A plant in ticks and indices, and the rules that give its operations their times."""
