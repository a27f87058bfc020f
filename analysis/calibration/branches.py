"""Residuals taken apart into scatter, the loop between loading and unloading, and its middle."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from analysis.records import Floats

# Loads read from a reference cell waver at each step. That is no change of direction.
_LEAST_TURN = 0.02


@dataclass(frozen=True, eq=False)
class Loop:
    """Mean residuals at each of `loads`: midway between the branches, and down less up.

    `gap` is None without both branches, and `scatter_variance` without repeats on a branch.
    """

    loads: Floats
    middle: Floats
    gap: Floats | None
    scatter_variance: float | None


def on_down_branch(loads: Floats) -> NDArray[np.bool_]:
    """Which points were reached by unloading. A single drop to the start of a new series is not
    a branch, since it says nothing of the loads between."""
    least = _LEAST_TURN * float(np.ptp(loads))
    down = np.zeros(len(loads), dtype=bool)
    for start, end in pairwise(_turning_points(loads, least)):
        top, bottom, passed = loads[start], loads[end], loads[start : end + 1]
        in_steps = ((passed < top - least) & (passed > bottom + least)).any()
        stops_short = end == len(loads) - 1 and bottom > loads.min() + least
        if top > bottom and (in_steps or stops_short):
            down[start + 1 if start else 0 : end + 1] = True
    return down


def loop_of(loads: Floats, residuals: Floats) -> Loop:
    down = on_down_branch(loads)
    up_loads, up_means, up_squares = _means(loads[~down], residuals[~down])
    down_loads, down_means, down_squares = _means(loads[down], residuals[down])
    repeats = len(loads) - len(up_loads) - len(down_loads)
    scatter = (up_squares + down_squares) / repeats if repeats else None
    shared = (down_loads >= up_loads.min(initial=np.inf)) & (
        down_loads <= up_loads.max(initial=-np.inf)
    )
    if len(up_loads) < 2 or not shared.any():
        levels, means, _ = _means(loads, residuals)
        return Loop(levels, means, None, scatter)
    # The way down need not stop at the loads of the way up.
    at = down_loads[shared]
    gaps = down_means[shared] - np.interp(at, up_loads, up_means)
    if at[-1] < up_loads[-1]:  # the branches meet where the load turns
        at, gaps = np.append(at, up_loads[-1]), np.append(gaps, 0.0)
    levels = np.unique(loads)
    gap = np.interp(levels, at, gaps)
    middle = np.interp(levels, up_loads, up_means) + gap / 2
    beyond = np.searchsorted(levels, down_loads[~shared])
    middle[beyond] = down_means[~shared] - gap[beyond] / 2
    return Loop(levels, middle, gap, scatter)


def _turning_points(loads: Floats, least: float) -> list[int]:
    """The first and last point, and each from which the load goes back by more than `least`."""
    turns, extreme, direction = [0], 0, 0.0
    for index, load in enumerate(loads.tolist()):
        change = load - loads[extreme]
        if direction and change * direction >= 0:
            extreme = index
        elif abs(change) > least:
            if direction:
                turns.append(extreme)
            extreme, direction = index, float(np.sign(change))
    return [*turns, len(loads) - 1]


def _means(loads: Floats, values: Floats) -> tuple[Floats, Floats, float]:
    """The distinct loads, the mean at each, and the sum of squares about those means."""
    levels, which, counts = np.unique(loads, return_inverse=True, return_counts=True)
    means = np.bincount(which, values, len(levels)) / counts
    return levels, means, float(np.sum((values - means[which]) ** 2))
