"""Which goal an option asks for."""

from importlib import import_module

from hedom_cy._goals.goal import Goal
from hedom_cy._problem.terms import Terms

# The first option in use decides. A goal's folder is imported only then, to keep start-up short.
GOALS = {
    "budget": ("partial", "BudgetGoal"),
    "share": ("partial", "ShareGoal"),
    "connected": ("connected", "ConnectedGoal"),
    "independent": ("independent", "IndependentGoal"),
    "demand": ("demand", "DemandGoal"),
}
GOAL_OPTIONS = " ".join(GOALS)


def goal_of(terms: Terms) -> type[Goal]:
    for option, (folder, name) in GOALS.items():
        if terms.uses(option):
            goal: type[Goal] = getattr(import_module(f"hedom_cy._goals.{folder}.goal"), name)
            return goal
    return Goal
