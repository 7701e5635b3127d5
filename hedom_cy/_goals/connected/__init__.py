"""Connected domination."""
