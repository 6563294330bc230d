"""Schedules with crews, tools and materials: an order of modes, placed by the serial scheme."""
