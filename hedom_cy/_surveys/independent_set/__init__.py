"""The largest, or the heaviest, set of which no two vertices are near."""
