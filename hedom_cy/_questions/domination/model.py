"""The integer program of a whole problem, with nothing reduced away, for other solvers."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import ids_in
from hedom_cy._errors import InputError
from hedom_cy._mip.model_files import Model, names_for
from hedom_cy._problem.check import require_feasible
from hedom_cy._problem.problem import Problem
from hedom_cy._questions.domination.goals import goal_of
from hedom_cy._run.request import Request


def model_of(request: Request) -> Model:
    """No rule reduces it, since a constraint that is added later could make the rule wrong."""
    budget = Budget()
    problem = Problem(request.graph, request.terms, budget)
    require_feasible(problem, budget)
    if not (allowed := ~problem.forbidden).any():
        raise InputError("no vertex may be chosen, so a model would have no variables")
    if (pairs := problem.reach.listed(allowed, problem.wanted, budget)) is None:
        raise InputError("the pairs that are near do not fit in memory, and a model lists them all")
    costs = None if problem.weights is None else problem.weights[allowed]
    program = goal_of(problem.terms).whole_program(
        problem, Instance(pairs.covers, pairs.coverers, costs)
    )
    labels, targets = (
        problem.labels.names_of(ids_in(allowed)),
        problem.target_labels.names_of(ids_in(problem.wanted)),
    )
    model = Model(
        program,
        labels,
        names_for("x", labels),
        names_for("cover", targets),
        problem.terms.budget is not None,
    )
    if problem.is_partial:
        model.columns += names_for("served", targets)
        model.rows += ["budget" if model.maximises else "share"] * (program.n_rows > len(targets))
    required = np.flatnonzero(problem.required[allowed])
    program.add_rows(len(required), [(np.arange(len(required)), required, 1)], lower=1)
    return model
