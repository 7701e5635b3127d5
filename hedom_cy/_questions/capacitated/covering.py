"""Capacitated domination: the least cost, or the most value within a budget."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.types import Ids, Mask, Reals
from hedom_cy._errors import InputError
from hedom_cy._graph import Graph
from hedom_cy._problem.check import budget_fault
from hedom_cy._problem.costs import Units, scaled
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.terms import Terms
from hedom_cy._questions.capacitated.planner import TaskPlanner
from hedom_cy._questions.capacitated.question import Capacitated
from hedom_cy._questions.domination.question import Domination
from hedom_cy._run.incumbent import Evaluation, Incumbent
from hedom_cy._run.question import Solution


def _in_units(amounts: Reals | None, among: Mask) -> tuple[Reals, float]:
    found = among.astype(float)
    some, unit = (None, 1.0) if amounts is None else scaled(amounts[among])
    if some is not None:
        found[among] = some
    return found, unit


class CoverPlanner(TaskPlanner):
    def __init__(self, problem: Problem, run: Run, incumbent: Incumbent) -> None:
        super().__init__(problem, run, incumbent)
        task, numbering = self.task, self.numbering
        weights = None if problem.weights is None else problem.weights[numbering.sites]
        costs, unit = _in_units(weights, task.allowed > task.fixed)
        task = task._replace(site_costs=costs)
        units = problem.cost_units(costs, unit, problem.cost(problem.required))
        if problem.terms.budget is None:
            self.begin(task, units)
            return
        left = problem.cost_left(units)
        values = None if problem.values is None else problem.values[numbering.targets]
        values, unit = _in_units(values, np.ones(len(task.loads), bool))
        self.begin(
            task._replace(
                allowed=task.allowed & (costs <= left),
                penalties=values,
                most_cost=left,
                counts_site_costs=False,
            ),
            Units.of_loss(problem.worth(problem.wanted), unit, values, problem.rounded_values),
        )

    def finish(self, is_optimal: bool) -> Solution:
        with self.before_shortening():
            sites = self.improved(is_optimal)
        return self.shortened(self.problem, sites)


class CapacitatedDomination(Capacitated):
    plain_kind = Domination

    def __init__(self, graph: Graph, terms: Terms, budget: Budget) -> None:
        if terms.uses("algorithm"):
            raise InputError(f"capacity needs the algorithm auto, not {terms.algorithm}")
        super().__init__(graph, terms, budget)

    def planner(self, problem: Problem, run: Run, incumbent: Incumbent) -> CoverPlanner:
        return CoverPlanner(problem, run, incumbent)

    def measure(self, chosen: Mask, sites: Ids, distances: Reals, budget: Budget) -> Evaluation:
        problem = self.problem
        if not self.objective.maximises:
            worth, is_free = (
                problem.worth(problem.wanted),
                not problem.cost(chosen > problem.required),
            )
            return Evaluation(None, problem.cost(chosen), is_free, worth, worth)
        assert isinstance(self.plain, Domination)
        coverable, worth = self.plain.coverable(budget), problem.worth(sites >= 0)
        is_all = not problem.worth(coverable & (sites < 0))
        return Evaluation(
            budget_fault(problem, chosen), worth, is_all, worth, problem.worth(coverable)
        )
