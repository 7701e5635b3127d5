"""Vertex weights: checking the caller's, and scaling them for the algorithms."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hedom_cy._core.instance import EXACT_SUM_LIMIT
from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content
from hedom_cy._limits import HIGHEST_COST

# Weights with up to this many decimals become whole numbers, which add up without rounding.
MOST_DECIMALS = 6


def _listed(weight: Any, content: Content) -> Any:
    """One entry for each vertex, in order; None where it has no weight."""
    if isinstance(weight, str):
        if weight not in content.attributes:
            raise InputError(f"the graph has no node attribute {quote(weight)}")
        return content.attributes[weight]
    if isinstance(weight, Mapping) or hasattr(weight, "items"):
        # A pandas Series goes by its index. A defaultdict answers for vertices that it lacks.
        table = weight if isinstance(weight, Mapping) else dict(weight.items())
        complete = hasattr(table, "__missing__")
        table = table.copy() if complete and hasattr(table, "copy") else table
        return [table[v] if complete or v in table else None for v in content.labels.all]
    return weight


def _were_rounded(listed: Any, weights: Reals) -> bool:
    """Whether some integer was too long for a double."""
    large = np.flatnonzero(weights >= EXACT_SUM_LIMIT)
    given = np.asarray(listed, object)[large] if len(large) else ()
    return any(int(one) != int(kept) for one, kept in zip(given, weights[large], strict=True))


def checked_weights(weight: Any, content: Content) -> tuple[Reals, bool]:
    """The weights, and whether any had to be rounded."""
    labels, listed = content.labels, _listed(weight, content)
    try:
        given = np.asarray(listed)
        if given.dtype.kind not in "biufO" or np.ma.is_masked(listed):
            raise TypeError
        weights = given.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("weights must be real numbers, one for each vertex") from None
    if weights.shape != (len(labels),):
        raise InputError(f"{len(labels)} vertices need as many weights, not shape {weights.shape}")
    bad = ~((weights >= 0) & (weights <= HIGHEST_COST))
    if bad.any():
        vertex = int(bad.argmax())
        name = quote(labels.name_of(vertex))
        if given[vertex] is None:
            raise InputError(f"vertex {name} has no weight")
        raise InputError(
            f"vertex {name} has weight {weights[vertex]}; weights lie from 0 to {HIGHEST_COST:g}"
        )
    return weights, _were_rounded(listed, weights)


def as_reported(cost: float) -> float:
    """Whole costs are reported as integers."""
    return int(cost) if float(cost).is_integer() and cost < EXACT_SUM_LIMIT else float(cost)


def scaled(costs: Reals) -> tuple[Reals | None, float]:
    """Positive costs in the largest unit that makes them whole, and that unit. None: all are 1."""
    if not len(costs) or costs.min() == costs.max():
        return None, float(costs.max(initial=0)) or 1.0
    for decimals in range(MOST_DECIMALS + 1):
        whole = np.round(costs * 10**decimals)
        if whole.max() < EXACT_SUM_LIMIT and (whole / 10**decimals == costs).all():
            divisor = int(np.gcd.reduce(whole.astype(np.int64)))
            return whole / divisor, divisor / 10**decimals
    return costs, 1.0
