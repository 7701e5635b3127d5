"""One run: it picks its goal from a table, watches it, and checks its answer."""
