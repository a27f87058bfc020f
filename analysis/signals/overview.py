"""What one pass over a record tells, and its samples with their gaps bridged."""

from dataclasses import dataclass

import numpy as np

from analysis import streams
from analysis.records import Floats
from analysis.signals.samples import (
    Indices,
    Mask,
    all_usable,
    despiked,
    noise_of_triples,
    noise_probes,
    readable,
    runs_of,
    spread_indices,
)
from analysis.streams import Values, is_long, spans


class Bridged:
    """Any stretch of what `bridged` gives for the whole record."""

    def __init__(self, values: Values) -> None:
        self._values = values
        self._gaps = {-1: range(0), 1: range(0)}  # the last searched, so a long one is read once

    def __call__(self, start: int, stop: int) -> tuple[Floats, Mask]:
        values: Floats = np.asarray(self._values[start:stop], dtype=np.float64)
        if all_usable(values):
            return values, np.zeros(len(values), bool)
        values = readable(values)
        missing = np.isnan(values)
        before = self._beyond(start, -1) if missing[0] else []
        after = self._beyond(start + len(values) - 1, 1) if missing[-1] else []
        known = np.concatenate([before, start + np.flatnonzero(~missing), after])
        if not len(known):
            return np.zeros(len(values)), missing
        left, right = ([self._values[at : at + 1][0] for at in ends] for ends in (before, after))
        levels = np.concatenate([left, values[~missing], right])
        values[missing] = np.interp(start + np.flatnonzero(missing), known, levels)
        return values, missing

    def _beyond(self, inside: int, step: int) -> list[int]:
        """The position of the next sample that is present, if there is one."""
        count, at, size = len(self._values), inside, 16
        while 0 <= at < count:
            if at in self._gaps[step]:
                at = self._gaps[step].stop
                break
            first, stop = (at, at + size) if step > 0 else (max(at + 1 - size, 0), at + 1)
            present = ~np.isnan(readable(self._values[first:stop]))[::step]
            at += step * (int(np.argmax(present)) if present.any() else len(present))
            if present.any():
                break
            size = min(2 * size, streams.CHUNK)
        self._gaps[step] = range(inside, at, step)
        return [at] if 0 <= at < count else []


@dataclass(frozen=True, eq=False)
class Probes:
    """The bridged samples `at` these positions: as they are, despiked, and which were missing."""

    at: Indices
    values: Floats
    smooth: Floats
    missing: Mask


@dataclass(frozen=True, eq=False)
class Overview:
    """`probes` are all the samples of a short record, and a spread of those of a long one.

    `peak` is the first sample of largest magnitude. A gap that spans chunks is listed in parts.
    """

    read: Bridged
    count: int
    low: float
    high: float
    peak: float
    noise: float
    gap_starts: Indices
    gap_stops: Indices
    probes: Probes

    @property
    def missing_count(self) -> int:
        return int(np.sum(self.gap_stops - self.gap_starts))

    def unbroken(self, firsts: Indices, lasts: Indices) -> Mask:
        """Whether no sample is missing from each first to its last."""
        ended = np.searchsorted(self.gap_stops, firsts, side="right")
        return np.asarray(ended == np.searchsorted(self.gap_starts, lasts, side="right"))


def overview_of(values: Values) -> Overview:
    count, read = len(values), Bridged(values)
    at = spread_indices(count, streams.LONG // 4 if is_long(values) else count)
    probes = Probes(at, np.empty(len(at)), np.empty(len(at)), np.empty(len(at), bool))
    lefts, lag = noise_probes(count)
    triples = np.empty((3, len(lefts)))
    gaps = [np.empty((2, 0), np.int64)]
    low, high, peak = (np.inf, -np.inf, 0.0) if count else (0.0, 0.0, 0.0)
    for start, stop in spans(count):
        first = max(start - 2, 0)
        near, absent = read(first, stop + 2 * lag)
        own = slice(start - first, stop - first)
        low, high = min(low, float(near[own].min())), max(high, float(near[own].max()))
        if max(high, -low) > abs(peak):
            peak = float(near[own][np.argmax(np.abs(near[own]))])

        due = slice(*np.searchsorted(at, [start, stop]))
        here = at[due] - first
        probes.values[due], probes.missing[due] = near[here], absent[here]
        probes.smooth[due] = despiked(near, here)
        due = slice(*np.searchsorted(lefts, [start, stop]))
        here = lefts[due] - first + lag * np.arange(3)[:, None]
        triples[:, due] = near[here]
        if absent.any():
            triples[:, due][absent[here]] = np.nan
            gaps.append(start + np.array(runs_of(absent[own])))
    starts, stops = np.hstack(gaps)
    return Overview(read, count, low, high, peak, noise_of_triples(*triples), starts, stops, probes)
