"""A record's distance from its baseline, a stretch at a time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.records import Floats
from analysis.signals.baseline import Baseline
from analysis.signals.overview import Overview
from analysis.streams import spans

_CONTEXT = 5  # samples to either side that decide whether one is a lone spike


@dataclass(frozen=True, eq=False)
class Stretch:
    """From sample `first` on: the excess as it is, and without its lone spikes."""

    first: int
    values: Floats
    smooth: Floats

    @property
    def stop(self) -> int:
        return self.first + len(self.values)


@dataclass(frozen=True, eq=False)
class Excess:
    overview: Overview
    baseline: Baseline

    def __len__(self) -> int:
        return self.overview.count

    def __getitem__(self, part: slice) -> Floats:
        from analysis.signals.scanning import subtract_line

        start, stop, _ = part.indices(len(self))
        values, line = np.ascontiguousarray(self.overview.read(start, stop)[0]), self.baseline
        excess, knot = np.empty(len(values)), int(line.positions.searchsorted(start, "right"))
        subtract_line(values, start, line.positions, line.levels, knot, excess)
        return excess

    def stretch(self, start: int, stop: int) -> Stretch:
        """As much of it as lies in the record, which has three samples at least."""
        from analysis.signals.scanning import drop_lone_spikes

        start = max(start, 0)
        first = max(start - _CONTEXT, 0)
        values = self[first : stop + _CONTEXT]
        smooth = np.empty(len(values))
        drop_lone_spikes(values, 1.5 * self.baseline.noise_limit, smooth)
        own = slice(start - first, stop - first)
        return Stretch(start, values[own], smooth[own])

    def parts(self, start: int, stop: int) -> Iterator[Floats]:
        return (self[first:end] for first, end in spans(stop, start))
