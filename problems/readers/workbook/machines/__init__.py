"""The machines: their groups, their calendars and their changeovers."""
