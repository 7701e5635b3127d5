"""Reading graphs from files and Python objects, and reading and writing lists of vertices."""
