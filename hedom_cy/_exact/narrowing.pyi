from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._exact.plan import Plan

@final
class Narrower:
    def __init__(self, plan: Plan) -> None: ...
    def run(self, budget: Budget) -> None: ...
