from typing import final

from hedom_cy._exact.tree import Tree

@final
class ColouringTree(Tree): ...
