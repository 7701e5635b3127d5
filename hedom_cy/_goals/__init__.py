"""A folder for each goal beyond the least cover, and what they share."""
