"""Every question, on every kind of distances, in shapes that are hard on heuristics."""
