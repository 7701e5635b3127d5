"""What a `Graph` holds: edges, sets, a table of distances, or points.

Readers make these and solvers use them. Every id in one has been checked to lie below the number
of its labels, and the compiled core relies on that.
"""

from hedom_cy._model.kinds import Direction, DistanceTable, Edges, Model, Points, Sets
from hedom_cy._model.vertices import Shapes, Vertices

__all__ = ["Direction", "DistanceTable", "Edges", "Model", "Points", "Sets", "Shapes", "Vertices"]
