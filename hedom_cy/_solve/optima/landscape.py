"""A kernel that keeps every minimum set, and an oracle that picks among them by nudging costs."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import EXACT_SUM_LIMIT, Instance
from hedom_cy._core.types import Ids, Mask, Reals, ids_in
from hedom_cy._errors import InputError
from hedom_cy._graph import Graph
from hedom_cy._kernel.demands import DemandKernel
from hedom_cy._problem.residual import Residual
from hedom_cy._problem.terms import Terms
from hedom_cy._solve import time_plan
from hedom_cy._solve.driver import new_run, pose
from hedom_cy._solve.effort import Effort
from hedom_cy._solve.goals.plain import Cover, plain_cover
from hedom_cy._solve.ledger import Ledger
from hedom_cy._solve.monitor import Monitor

NOT_PLAIN = "demand budget share connected independent"
# Costs that are no decimals cannot tie exactly. They are nudged by this share of the least of them.
FRACTIONAL_NUDGE = 1e-9


class Landscape:
    """`always` and `loose` are settled by the rules: in every minimum set, and free but of no use.

    `ledger` divides the rest into components, whose candidates are the `vertices`.
    """

    def __init__(self, graph: Graph, terms: Terms, effort: Effort, monitor: Monitor) -> None:
        terms.refuse(NOT_PLAIN, "minimum sets are classified and listed without {}")
        if effort.algorithm != "auto":
            raise InputError(f"this needs the algorithm auto: {effort.algorithm} proves nothing")
        self.problem = problem = pose(graph, terms, effort, monitor)
        self.run = new_run(effort, monitor, budget := monitor.budget)
        masks = problem.required, ~(problem.required | problem.forbidden)
        with budget.part(time_plan.REACH_SHARE) as part:
            self.residual = residual = Residual(problem, part, masks)
        monitor.follow(residual, self.run)
        instance, ids = residual.instance, ids_in(residual.open)
        with budget.part(time_plan.GOAL_RULES_SHARE) as part:
            self.kernel = kernel = DemandKernel(
                instance, np.ones(instance.n_targets, np.int32), part, keeps_all=True
            )
        self.vertices: Ids = ids[kernel.survivors]
        self.always = residual.with_fixed(kernel.taken)
        self.loose = np.zeros_like(self.always)
        if problem.weights is not None:
            self.loose = (problem.weights == 0) & residual.open & ~self.always
            self.loose[self.vertices] = False
        everything = np.ones(len(self.vertices), np.uint8)
        self.ledger = Ledger(
            kernel.instance, kernel.candidate_starts, kernel.target_starts, everything
        )
        self._scale = int(self.ledger.sizes.max(initial=0)) + 1
        is_too_large = (
            instance.whole_costs and (self._scale + 1) * self.ledger.costs.sum() >= EXACT_SUM_LIMIT
        )
        if is_too_large or problem.rounded_weights:
            raise InputError("the weights are too large to tell ties exactly; scale them down")

    def nudged(
        self, instance: Instance, nudges: Reals, taken: Mask, barred: Mask, budget: Budget
    ) -> Cover:
        """A minimum cover whose `nudges`, each from -1 to 1, add up to the least."""
        if nudges.any():
            costs = np.ones(instance.n_candidates) if instance.costs is None else instance.costs
            if instance.whole_costs:
                costs = costs * self._scale + nudges
            else:
                costs = costs + nudges * FRACTIONAL_NUDGE * costs[costs > 0].min()
            instance = Instance(instance.covers, instance.coverers, costs)
        return plain_cover(instance, taken, barred, self.run, budget, to_prove=True)
