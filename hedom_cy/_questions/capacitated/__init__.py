"""The questions under capacities: each turns its options into tasks for the one engine."""
