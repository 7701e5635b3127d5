"""Questions about all the minimum sets together."""
