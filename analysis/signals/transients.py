"""A start or a stop: one passage from a steady level to another."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.records import Floats
from analysis.signals.overview import Overview, overview_of
from analysis.signals.samples import crossings, despiked, time_at
from analysis.streams import Signal, spans

_LEAST_SAMPLES = 40
_BAND = 0.05  # of the step
_Reader = Callable[[int, int], Floats]


@dataclass(frozen=True)
class Transient:
    """`transition_s` is the run-up time of a start or the stopping time of a stop.

    `steady_level` is the running one: final for a start, initial for a stop. `settling_s` counts
    from the onset and is None if the record ends before the signal settles.
    """

    kind: Literal["start", "stop"]
    initial_level: float
    final_level: float
    steady_level: float
    peak: float
    peak_s: float
    overload_factor: float
    onset_s: float
    transition_s: float
    settling_s: float | None


def measure_transient(channel: Signal) -> Transient | None:
    """None unless the record opens at one level and spends its last fifth about another.

    A long wait before the event is not counted as part of the record.
    """
    return transient_of(channel, overview_of(channel.values))


def transient_of(channel: Signal, overview: Overview) -> Transient | None:
    """The same, from an overview already made."""
    smooth = overview.probes.smooth
    if len(smooth) < _LEAST_SAMPLES:
        return None
    if found := _passage(channel, overview, 0):
        return found
    change = np.abs(smooth - np.median(smooth[: len(smooth) // 10]))
    left = len(smooth) - int(np.argmax(change > 0.2 * change.max()))
    if not 0.03 * len(smooth) < left < 0.7 * len(smooth):
        return None
    return _passage(channel, overview, len(smooth) - left * 5 // 4)


def _passage(channel: Signal, overview: Overview, skipped: int) -> Transient | None:
    """Levels come from the probes after those `skipped`, and times and peak from every sample."""
    probes, noise, count = overview.probes, overview.noise, overview.count
    if np.count_nonzero(~probes.missing[skipped:]) < _LEAST_SAMPLES:
        return None
    smooth, first = probes.smooth[skipped:], int(probes.at[skipped])
    opening, closing = smooth[: max(5, len(smooth) // 200)], smooth[-(len(smooth) // 5) :]
    initial, final = float(np.median(opening)), _level(closing)
    step = final - initial
    if abs(step) <= max(8 * noise, 10 * float(opening.std()), 0.1 * float(np.ptp(smooth))):
        return None
    early, late = (_level(half) for half in np.array_split(closing, 2))
    sooner, later = (float(half.mean()) for half in np.array_split(opening, 2))
    if abs(later - sooner) > _BAND * abs(step) + 3 * noise:
        return None  # it opens on a slope, as a sawtooth does
    if abs(late - early) > _BAND * abs(step) or not _stays((smooth - initial) / step):
        return None

    def progress(start: int, stop: int) -> Floats:
        return (_stretch(overview, start, stop)[1] - initial) / step

    marks = _marks(progress, first, count, _averaged_samples(progress, first, count, noise / step))
    if marks is None:
        return None
    highest, peak = _peak(overview, first)
    leaves_s, arrives_s, settled_s, peak_s = time_at(channel, np.array([*marks, highest])).tolist()
    transition_s = (arrives_s - leaves_s) / (1 - 2 * _BAND)
    onset_s = leaves_s - _BAND * transition_s
    steady = max(initial, final, key=abs)
    return Transient(
        kind="start" if steady == final else "stop",
        initial_level=initial,
        final_level=final,
        steady_level=steady,
        peak=peak,
        peak_s=peak_s,
        overload_factor=abs(peak / steady),
        onset_s=onset_s,
        transition_s=transition_s,
        settling_s=settled_s - onset_s if marks[2] - 1 < count - (count - first) // 5 / 2 else None,
    )


def _level(values: Floats) -> float:
    """A tapered mean: a vibration that ends in mid-cycle does not bias it."""
    return float(np.average(values, weights=np.hanning(len(values) + 2)[1:-1]))


def _stays(progress: Floats) -> bool:
    """Once past half-way, does the signal stay there? A wave or a pulse train comes back."""
    medians = np.array([np.median(part) for part in np.array_split(progress, 40)])
    past = medians > 0.5
    return bool(past[-8:].all() and past[np.argmax(past) :].mean() >= 0.9)


def _stretch(overview: Overview, start: int, stop: int) -> tuple[Floats, Floats]:
    """The samples as they are, and despiked."""
    first = max(start - 2, 0)
    values, own = overview.read(first, stop + 2)[0], slice(start - first, stop - first)
    return values[own], despiked(values)[own]


def _averaged_samples(progress: _Reader, first: int, count: int, noise: float) -> int:
    """Enough that noise does not bring the crossings forward, but too few to slow the passage."""
    midway = 0
    for span in spans(count, first):
        part = progress(*span)
        there = np.flatnonzero(part > 1)
        midway += int(np.count_nonzero(np.abs(part[: there.min(initial=len(part))] - 0.5) < 0.25))
        if len(there):
            return min(math.ceil((noise / 0.002) ** 2), (count - first) // 100, midway // 8) | 1
    return 1


def _marks(progress: _Reader, first: int, count: int, averaged: int) -> list[float] | None:
    """Where the signal leaves its first level, where it reaches the last, and where it settles."""
    from scipy.ndimage import uniform_filter1d

    leaves, arrives, settled = math.inf, math.inf, first
    for start, stop in spans(count, first):
        lead = min(averaged // 2, start - first)
        near = progress(start - lead, stop + 1 + averaged // 2)
        part = uniform_filter1d(near, averaged, mode="nearest")[lead : lead + stop + 1 - start]
        if arrives == math.inf:
            arrives = start + crossings(part, 1 - _BAND, rising=True).min(initial=math.inf)
            departures = start + crossings(part, _BAND, rising=True)
            leaves = max(departures[departures <= arrives], default=leaves)
        if len(astray := np.flatnonzero(np.abs(part - 1) > _BAND)):
            settled = start + int(astray[-1]) + 1
    return [leaves, arrives, settled] if leaves <= arrives < math.inf else None


def _peak(overview: Overview, first: int) -> tuple[int, float]:
    """Position and value of the largest sample that is no spike."""
    highest, top, peak = first, -1.0, 0.0
    for start, stop in spans(overview.count, first):
        values, smooth = _stretch(overview, start, stop)
        ordinary = values[np.abs(values - smooth) <= 6 * overview.noise]
        peak = max(peak, ordinary.min(initial=0), ordinary.max(initial=0), key=abs)
        if abs(smooth[at := int(np.argmax(np.abs(smooth)))]) > top:
            highest, top = start + at, abs(smooth[at])
    crest = overview.read(max(first, highest - 1), highest + 2)[0]
    return highest, float(max(*crest, peak, key=abs))
