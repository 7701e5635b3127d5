"""Handing an answer over: who goes where, as tables, as GIS layers and as a map; and the model."""
