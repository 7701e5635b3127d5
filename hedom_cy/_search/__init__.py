"""Local search on a kernel."""
