from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._cover.elimination.plan import Plan

@final
class Narrowing:
    def __init__(self, plan: Plan) -> None: ...
    def run(self, budget: Budget) -> None: ...
