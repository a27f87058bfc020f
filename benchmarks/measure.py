"""What the cases share."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """`figure` is what `target` speaks of: a ratio, wherever there is a baseline."""

    case: str
    ours: str
    baseline: str
    figure: str
    target: str
    met: bool


def medians_s(
    *actions: Callable[[], object], repeats: int = 3, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """The actions take turns, so that a busy spell falls on all of them alike."""
    taken: list[list[float]] = [[] for _ in actions]
    for _ in range(repeats):
        for action, times_s in zip(actions, taken, strict=True):
            began_s = clock()
            action()
            times_s.append(clock() - began_s)
    return [statistics.median(times_s) for times_s in taken]
