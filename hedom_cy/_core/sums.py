"""What can be concluded from sums of doubles."""

import sys
from typing import Any

import numpy as np

from hedom_cy._core.types import Reals

# Sums of whole numbers are exact in a double up to here.
EXACT_SUM_LIMIT = 2.0**52
EPSILON = sys.float_info.epsilon
# More than the share that rounding can add in scaling costs, and in adding up two billion of them.
SCALING_ERROR, SUMMING_ERROR = 1e-12, 1e-6
# Running sums of fractions drift, so they keep this share clear of a budget or a share.
DRIFT = 1e-9
# A proof is claimed only if the grain of its costs is so many roundings of their sum.
ROUNDINGS_TO_A_GRAIN = 64


def are_whole(amounts: Reals) -> bool:
    return bool((np.floor(amounts) == amounts).all())


def exceeds(bound: Any, total: Any, n_terms: int, whole: bool) -> Any:
    """Whether a bound is above a sum by more than rounding explains; for numbers or arrays."""
    is_inexact = (total >= EXACT_SUM_LIMIT) | (not whole)
    return bound > total * (1 + EPSILON * (n_terms + 8) * is_inexact)


def grain_of(amounts: Reals) -> float:
    """What an answer may hinge on: the least amount, or the usual step from one to the next."""
    steps = np.diff(np.sort(amounts), prepend=0)
    steps = steps[steps > 0]
    return float(min(steps[0], np.sort(steps)[len(steps) // 2])) if len(steps) else np.inf


def largest_provable(amounts: Reals | None) -> float:
    """From this sum on, rounding can hide a better answer."""
    if amounts is None or are_whole(amounts):
        return EXACT_SUM_LIMIT
    return grain_of(amounts) / (ROUNDINGS_TO_A_GRAIN * EPSILON)
