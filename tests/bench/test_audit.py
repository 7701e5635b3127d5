"""The first seeds of `python -m bench audit`, and that its judges can fail."""

from dataclasses import replace

import pytest

from bench.audit import judges
from bench.audit.amounts import FAMILIES
from bench.audit.covers import HardCover
from bench.audit.runs import TRIALS, Tally, trial
from hedom_cy._questions import QUESTIONS


@pytest.mark.parametrize("name", TRIALS)
def test_no_claim_is_false(name):
    tally = sum((trial(name, seed) for seed in range(2 * len(FAMILIES))), Tally())
    solo = name.removesuffix(" alone")
    assert tally[f"by {solo}" if solo != name else "proven"] >= 2


def test_every_question_has_a_trial():
    assert set(QUESTIONS) <= {word for name in TRIALS for word in name.split()}


def test_many_medium_cases_end_unproven():
    assert sum(trial("bounds beside HiGHS", seed)["proven"] for seed in range(100, 116)) <= 10


@pytest.mark.parametrize(
    "lie",
    [
        lambda result: replace(result, vertices=result.vertices[1:]),
        lambda result: replace(result, lower_bound=result.cost + 1, optimal=False),
        lambda result: replace(result, cost=result.cost + 1, lower_bound=result.cost + 1),
        lambda result: replace(result, optimal=False),
    ],
)
def test_a_lie_is_noticed(lie, monkeypatch):
    case, honest = HardCover("mesh", 0, "10^7 and a digit"), judges.solve
    judges.judge_solve(case)
    monkeypatch.setattr(judges, "solve", lambda *args, **options: lie(honest(*args, **options)))
    with pytest.raises(judges.FalseClaimError):
        judges.judge_solve(case)
