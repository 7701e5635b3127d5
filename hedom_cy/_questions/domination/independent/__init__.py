"""Independent domination."""
