"""Families of costs and values that are hard on arithmetic."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from random import Random
from typing import NamedTuple

# The manual's promise for costs with no common unit: a proof holds up to the rounding of sums.
ROUNDING = Fraction(1, 10**14)


class Family(NamedTuple):
    draw: Callable[[Random, int], Fraction | float]  # given the degree; a float means itself
    rounding: Fraction = Fraction(0)


FAMILIES = {
    "unit": Family(lambda rng, _: 1),
    "small": Family(lambda rng, _: rng.randint(1, 3)),
    "zeros": Family(lambda rng, _: rng.randint(0, 2)),
    "tenths": Family(lambda rng, _: Fraction(rng.choice([1, 2, 3, 7]), 10)),
    "10^7 and a digit": Family(lambda rng, _: 10**7 + rng.randrange(10)),
    "10^13 and a digit": Family(lambda rng, _: 10**13 + rng.randrange(10)),
    "2^51 and a digit": Family(lambda rng, _: 2**51 + rng.randrange(10)),
    "tiers of 1 and 10^7": Family(lambda rng, _: rng.choice([1, 10**7]) * rng.randint(1, 3)),
    "a few prohibitive": Family(lambda rng, _: 10**18 if rng.random() < 0.2 else rng.randint(1, 9)),
    "tiers of 10^-7 and 1": Family(lambda rng, _: Fraction(1, rng.choice([1, 1, 10**7]))),
    "cents": Family(lambda rng, _: Fraction(rng.choice([0, 10**7]) + rng.randint(1, 999), 100)),
    "1/degree": Family(lambda _, degree: Fraction(1, max(1, degree))),
    "thirds": Family(lambda rng, _: Fraction(rng.randint(1, 6), 3)),
    "1 and noise": Family(lambda rng, _: 1 + 1e-6 * rng.random(), ROUNDING),
    "square roots": Family(lambda rng, _: rng.choice([2, 3, 8, 12, 18]) ** 0.5, ROUNDING),
    "twelve orders": Family(lambda rng, _: 10 ** rng.uniform(-6, 6), ROUNDING),
    "tiny": Family(lambda rng, _: rng.randint(1, 9) * 2.0**-1070),
    "huge": Family(lambda rng, _: rng.randint(1, 9) * 10**190),
    "tiny and huge": Family(
        lambda rng, _: Fraction(10) ** rng.choice([-150, 150]) * rng.randint(1, 3)
    ),
}


def drawn(family: str, degrees: Sequence[int], rng: Random) -> list[Fraction]:
    return [Fraction(FAMILIES[family].draw(rng, degree)) for degree in degrees]


def as_typed(number: Fraction) -> float:
    """What a user would pass for it."""
    return int(number) if number.denominator == 1 and number < 2**63 else float(number)
