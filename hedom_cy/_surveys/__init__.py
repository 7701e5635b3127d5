"""Questions that solve again and again: a trade-off, the classes, every minimum set."""
