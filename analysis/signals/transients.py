"""A start or a stop: one passage from a steady level to another."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from analysis.records import Channel, Floats
from analysis.signals.samples import bridged, crossings, despiked, noise_sd, time_at

_LEAST_SAMPLES = 40
_BAND = 0.05  # of the step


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


def measure_transient(channel: Channel) -> Transient | None:
    """None unless the record opens at one level and spends its last fifth about another.

    A long wait before the event is not counted as part of the record.
    """
    if found := _passage(channel):
        return found
    smooth = despiked(bridged(channel.values)[0])
    if len(smooth) < _LEAST_SAMPLES:
        return None
    change = np.abs(smooth - np.median(smooth[: len(smooth) // 10]))
    left = len(smooth) - int(np.argmax(change > 0.2 * change.max()))
    if not 0.03 * len(smooth) < left < 0.7 * len(smooth):
        return None
    first = len(smooth) - left * 5 // 4
    uneven_s = channel.uneven_times_s
    return _passage(
        replace(
            channel,
            values=channel.values[first:],
            start_s=float(time_at(channel, np.array([first]))[0]),
            uneven_times_s=None if uneven_s is None else uneven_s[first:],
        )
    )


def _passage(channel: Channel) -> Transient | None:
    values, missing = bridged(channel.values)
    if np.count_nonzero(~missing) < _LEAST_SAMPLES:
        return None
    smooth, noise = despiked(values), noise_sd(channel.values)
    opening, closing = smooth[: max(5, len(values) // 200)], smooth[-(len(values) // 5) :]
    initial, final = float(np.median(opening)), _level(closing)
    step = final - initial
    if abs(step) <= max(8 * noise, 10 * float(opening.std()), 0.1 * float(np.ptp(smooth))):
        return None
    early, late = (_level(half) for half in np.array_split(closing, 2))
    sooner, later = (float(half.mean()) for half in np.array_split(opening, 2))
    if abs(later - sooner) > _BAND * abs(step) + 3 * noise:
        return None  # it opens on a slope, as a sawtooth does
    progress = (smooth - initial) / step
    if abs(late - early) > _BAND * abs(step) or not _stays(progress):
        return None

    progress = _quietened(progress, noise / abs(step))
    arrivals = crossings(progress, 1 - _BAND, rising=True)
    departures = crossings(progress, _BAND, rising=True)
    if not len(arrivals) or not np.any(departures <= arrivals[0]):
        return None
    marks = np.array([departures[departures <= arrivals[0]][-1], arrivals[0]])
    leaves_s, arrives_s = time_at(channel, marks).tolist()
    transition_s = (arrives_s - leaves_s) / (1 - 2 * _BAND)
    onset_s = leaves_s - _BAND * transition_s

    unsettled = np.flatnonzero(np.abs(progress - 1) > _BAND)[-1]
    highest = int(np.argmax(np.abs(smooth)))
    settled_s, peak_s = time_at(channel, np.array([unsettled + 1, highest])).tolist()
    ordinary = values[np.abs(values - smooth) <= 6 * noise]  # all but spikes
    crest = values[max(0, highest - 1) : highest + 2]
    peak = float(max([*crest, ordinary.min(), ordinary.max()], key=abs))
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
        settling_s=settled_s - onset_s if unsettled < len(values) - len(closing) / 2 else None,
    )


def _level(values: Floats) -> float:
    """A tapered mean: a vibration that ends in mid-cycle does not bias it."""
    return float(np.average(values, weights=np.hanning(len(values) + 2)[1:-1]))


def _stays(progress: Floats) -> bool:
    """Once past half-way, does the signal stay there? A wave or a pulse train comes back."""
    medians = np.array([np.median(part) for part in np.array_split(progress, 40)])
    past = medians > 0.5
    return bool(past[-8:].all() and past[np.argmax(past) :].mean() >= 0.9)


def _quietened(progress: Floats, noise: float) -> Floats:
    """Averaged just enough that noise does not bring the crossings forward."""
    from scipy.ndimage import uniform_filter1d

    length = min(math.ceil((noise / 0.002) ** 2), len(progress) // 100)
    # Never so much as to slow the passage itself.
    midway = np.count_nonzero(np.abs(progress[: np.argmax(progress > 1)] - 0.5) < 0.25)
    return np.asarray(uniform_filter1d(progress, min(length, int(midway) // 8) | 1, mode="nearest"))
