"""Reach among points: their space, the search for neighbours, and the balls."""
