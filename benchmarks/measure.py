"""What the cases share."""

import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path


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


def print_case(name: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for row in import_module(f"benchmarks.cases.{name}").run(Path(folder)):
            cells = (row.case, row.ours, row.baseline, row.figure, row.target)
            print("|", " | ".join(cells), "| yes |" if row.met else "| **no** |", flush=True)
