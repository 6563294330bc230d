"""The planner's workbook: sheets of operations, orders, machines, shifts, downtime and changeovers."""
