from typing import final

from hedom_cy._cover.trees.tree import Tree

@final
class PricedTree(Tree): ...
