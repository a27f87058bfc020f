"""Sampled data as readers, measures and reports pass it around."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal on its own time base, with name, unit and values as its file gives them.

    Evenly sampled: `dt_s` is set. Unevenly sampled: `uneven_times_s` is set. Neither: the file
    has no time base. A missing sample inside the record is NaN.
    """

    name: str
    values: Floats
    unit: str | None = None
    group: str | None = None
    dt_s: float | None = None
    start_s: float = 0.0
    uneven_times_s: Floats | None = None

    @property
    def has_time_base(self) -> bool:
        return self.dt_s is not None or self.uneven_times_s is not None

    def times_s(self) -> Floats:
        """The time of each sample, or its index where the file has no time base."""
        if self.uneven_times_s is not None:
            return self.uneven_times_s
        return self.start_s + np.arange(len(self.values)) * (self.dt_s or 1.0)


@dataclass(frozen=True, eq=False)
class Recording:
    """The channels of one file or run, and what its reader had to assume or leave out."""

    source: str
    channels: tuple[Channel, ...]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Flag:
    """A doubt about a channel's data. A blocking one rules out the verdict "agrees"."""

    code: str
    message: str
    blocking: bool = False
