from enum import IntFlag

from hedom_cy._core.budget import Budget
from hedom_cy._kernel.workspace import Workspace

class Rule(IntFlag):
    SUBSETS = 1
    FOLDS = 2
    UNCONFINED = 4

def apply_rules(workspace: Workspace, rules: int, budget: Budget) -> None: ...
