"""Designs of experiments, and the coding between natural and coded units."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.records import Floats

Level = TypeVar("Level")

# Box and Hunter's uniform precision: as sure a prediction at the centre as at a radius of 1.
_CENTRE_POINTS = {2: 5, 3: 6, 4: 7, 5: 10, 6: 15}
_MOST_RUNS = 100_000


class Coding(NamedTuple):
    """coded = (natural - centre) / step"""

    centre: float
    step: float

    @classmethod
    def spanning(cls, low: float, high: float, arm: float = 1.0) -> Self:
        """The coding that puts `low` at -arm and `high` at +arm."""
        if not -math.inf < low < high < math.inf:
            raise InputError(f"a factor's range must run from low to high, not {low:g} to {high:g}")
        return cls((low + high) / 2, (high - low) / 2 / arm)

    def coded(self, natural: ArrayLike) -> Floats:
        return np.asarray(np.subtract(natural, self.centre, dtype=float) / self.step)

    def natural(self, coded: ArrayLike) -> Floats:
        return np.asarray(self.centre + np.multiply(coded, self.step, dtype=float))


def full_grid(levels: Mapping[str, Sequence[Level]]) -> list[dict[str, Level]]:
    """Every combination of the factors' levels, with the last factor changing fastest."""
    for name, values in levels.items():
        if not len(values):
            raise InputError(f"factor {name!r} has no levels; give it one or more")
    if (runs := math.prod(len(values) for values in levels.values())) > _MOST_RUNS:
        raise InputError(f"the grid has {runs} runs, and {_MOST_RUNS} is the most; drop levels")
    return [dict(zip(levels, point, strict=True)) for point in product(*levels.values())]


def star_arm(factors: int) -> float:
    """The coded distance of the star points that makes a central composite design rotatable."""
    if factors not in _CENTRE_POINTS:
        raise InputError(
            f"a central composite design takes 2 to 6 factors, not {factors}; use a grid"
        )
    return float(2 ** (factors / 4))


def central_composite(factors: int, centre_points: int | None = None) -> Floats:
    """One row of coded levels for each run: the cube's corners, the star, then the centre."""
    arm = star_arm(factors)
    centres = _CENTRE_POINTS[factors] if centre_points is None else centre_points
    if not 1 <= centres <= _MOST_RUNS:
        raise InputError(
            f"a central composite design takes 1 to {_MOST_RUNS} centre points, not {centres}; "
            f"{_CENTRE_POINTS[factors]} is usual for {factors} factors"
        )
    cube = np.array(list(product((1.0, -1.0), repeat=factors)))
    star = np.kron(np.eye(factors), [[-arm], [arm]]) + 0.0  # no "-0" in a label
    return np.vstack([cube, star, np.zeros((centres, factors))])
