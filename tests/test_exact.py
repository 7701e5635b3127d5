import random

import numpy as np
import pytest

from hedom_cy._core.budget import Budget
from hedom_cy._exact.branching import branch_and_bound
from hedom_cy._exact.elimination import solve_thin
from hedom_cy._exact.lagrangian import Relaxation

from .helpers import flags, ids, instance_of, random_edges, small_instance
from .reference import dominated_by, hits_all, optimum

both = pytest.mark.parametrize("weighted", [False, True])


def whole(count):
    return np.int32([0, count])


@both
def test_elimination_finds_the_optimum(weighted):
    for seed in range(1000):
        n, sets, costs = small_instance(seed, weighted)
        instance, chosen, solved = instance_of(n, sets, costs), flags(n), flags(1)
        solve_thin(instance, whole(n), chosen, solved, 1 << 16, Budget())
        assert solved[0] and hits_all(sets, ids(chosen))
        assert instance.cost(chosen) == optimum(sets, costs)


def test_elimination_leaves_a_wide_component_alone():
    n = 200
    instance = instance_of(n, dominated_by(n, random_edges(n, 600, seed=0)))
    chosen, solved = flags(n, range(n)), flags(1)
    solve_thin(instance, whole(n), chosen, solved, 1 << 22, Budget())
    assert not solved[0] and chosen.all()


@both
def test_branch_and_bound_is_right_whenever_it_claims_a_proof(weighted):
    n_unfinished = 0
    for seed in range(1000):
        n, sets, costs = small_instance(seed, weighted)
        instance, chosen = instance_of(n, sets, costs), flags(n, range(n))
        limit = random.Random(seed).choice([1e9, 500])
        proven = branch_and_bound(instance, chosen, Budget(work_limit=limit))
        assert hits_all(sets, ids(chosen))
        assert proven or limit == 500
        assert not proven or instance.cost(chosen) == optimum(sets, costs)
        n_unfinished += not proven
    assert n_unfinished > 100


@both
def test_the_bound_nears_the_linear_optimum_from_below(weighted):
    from scipy.optimize import linprog

    for seed in range(60):
        n, sets, costs = small_instance(seed, weighted)
        matrix = [[-(c in s) for c in range(n)] for s in sets]
        linear = linprog(costs or [1] * n, matrix, [-1] * len(sets), bounds=(0, 1)).fun
        relaxation = Relaxation(instance_of(n, sets, costs), 1, Budget())
        for n_steps in (0, 1, 10, 3000):
            relaxation.improve(n_steps, Budget())
            [bound] = relaxation.bounds(whole(n), whole(len(sets)), Budget())
            assert bound <= optimum(sets, costs)
        assert bound == pytest.approx(linear, rel=0.01)
