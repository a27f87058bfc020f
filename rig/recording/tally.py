"""Running statistics and cycle counts of every sample, in memory that does not grow."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pylife.stress.rainflow import FourPointDetector

from analysis.machine import ChannelSpec
from analysis.machine.channels import GAUGES
from analysis.records import Floats
from drivers.interfaces import Block

# Cycles are counted by their range, in steps of 1 % of full scale. Noise stays below the first.
_BIN_SHARE, _BINS = 0.01, 200


class Moments:
    """Chan's pairwise update, which keeps its digits however large the mean."""

    def __init__(self) -> None:
        self.n, self._mean, self._squares = 0, 0.0, 0.0
        self._min, self._max = math.inf, -math.inf

    def add(self, values: Floats) -> None:
        if not len(values):
            return
        step, n = float(values.mean()) - self._mean, self.n + len(values)
        self._squares += len(values) * (float(values.var()) + step**2 * self.n / n)
        self.n, self._mean = n, self._mean + step * len(values) / n
        self._min, self._max = min(self._min, values.min()), max(self._max, values.max())

    def facts(self) -> dict[str, float]:
        sd = math.sqrt(self._squares / max(1, self.n - 1))
        ends = {"min": float(self._min), "max": float(self._max)} if self.n else {}
        return {"n": self.n, "mean": self._mean, "sd": sd, **ends}


class CycleBins:
    """Takes pyLife's closed cycles in place of its own recorders, which keep every one."""

    def __init__(self, width: float) -> None:
        self._width, self._closed = width, np.zeros(_BINS)
        self._detector = FourPointDetector(recorder=self)

    def add(self, values: Floats) -> None:
        if len(values):
            self._detector.process(values)

    def facts(self) -> dict[str, Any]:
        """What is still open counts as half cycles."""
        counts = self._closed + self._binned(np.diff(self._detector.residuals)) / 2
        return {"bin": self._width, "counts": np.trim_zeros(counts[1:], "b").tolist()}

    def record_values(self, starts: Floats, ends: Floats) -> None:
        self._closed += self._binned(ends - starts)

    def record_index(self, *_: object) -> None:
        """Where a cycle lay is not kept."""

    report_chunk = record_index

    def _binned(self, ranges: Floats) -> Floats:
        bins = np.minimum(np.abs(ranges) / self._width, _BINS - 1).astype(int)
        return np.bincount(bins, minlength=_BINS).astype(float)


class Tally:
    """Of the gauges, as they indicate. A blow's peak is the largest sample from its contact to
    the next."""

    def __init__(self, specs: Sequence[ChannelSpec]) -> None:
        gauges = {row: spec for row, spec in enumerate(specs) if spec.measures in GAUGES}
        self._names = {row: spec.name for row, spec in gauges.items()}
        self._moments = {row: Moments() for row in gauges}
        self._cycles = {r: CycleBins(_BIN_SHARE * (s.full_scale or 1)) for r, s in gauges.items()}
        rows = {spec.measures: row for row, spec in reversed(list(enumerate(specs)))}
        self._cam = (rows["force_x"], rows["contact"]) if {"force_x", "contact"} <= {*rows} else ()
        self._blows, self._touching, self._peak_n = Moments(), True, math.nan

    def add(self, block: Block) -> None:
        for row, moments in self._moments.items():
            values = block[row][np.isfinite(block[row])]
            moments.add(values)
            self._cycles[row].add(values)
        if self._cam:
            self._add_blows(block[self._cam[0]], block[self._cam[1]] > 0.5)

    def take_period(self) -> dict[str, Any]:
        """The channels' figures since the last call, and the blows' since the beginning."""
        channels = {self._names[row]: m.facts() for row, m in self._moments.items() if m.n}
        self._moments = {row: Moments() for row in self._moments}
        return {"channels": channels} | ({"blows": self._blows.facts()} if self._cam else {})

    def cycles(self) -> list[dict[str, Any]]:
        return [{"channel": self._names[row], **x.facts()} for row, x in self._cycles.items()]

    def _add_blows(self, forces_n: Floats, touching: Any) -> None:
        starts = np.flatnonzero(touching & ~np.r_[self._touching, touching[:-1]])
        peaks_n = np.fmax.reduceat(np.r_[self._peak_n, np.abs(forces_n)], np.r_[0, starts + 1])
        if math.isnan(self._peak_n):  # what came before the first contact is no whole blow
            peaks_n[0] = math.nan
        self._touching, self._peak_n = bool(touching[-1]), float(peaks_n[-1])
        self._blows.add(peaks_n[:-1][np.isfinite(peaks_n[:-1])])
