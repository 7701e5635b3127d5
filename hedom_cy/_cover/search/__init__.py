"""Local search, and which engine gets the next turn."""
