"""How far each candidate is from each target: in a graph, in a table, or among points."""
