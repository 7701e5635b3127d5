"""Points and vectors, from files and from objects: their axes, their names and their CRS."""
