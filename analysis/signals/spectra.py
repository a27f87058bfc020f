"""Amplitude spectra and their lines."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.records import Floats
from analysis.signals.overview import Overview, overview_of
from analysis.signals.samples import interpolated_peak
from analysis.signals.time_base import evenly_streamed
from analysis.streams import Signal

LEAST_SAMPLES = 16
_LONGEST_SEGMENT = 2**17
_MOST_LINES = 8


@dataclass(frozen=True)
class Line:
    frequency_hz: float
    amplitude: float


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A steady sine reads as its amplitude. `lines` stand out from the floor, strongest first."""

    frequencies_hz: Floats
    amplitudes: Floats
    resolution_hz: float
    lines: tuple[Line, ...]


def amplitude_spectrum(channel: Signal, *, steady: bool = True) -> Spectrum:
    """The spectrum less mean and slope, averaged over segments where the record is long.

    A record that is not `steady` is tapered only at its ends, so that an early blow counts.
    Gaps are bridged and uneven times resampled.
    """
    even, dt_s = evenly_streamed(channel)
    return spectrum_of(channel.name, overview_of(even.values), dt_s, steady=steady)


def spectrum_of(name: str, overview: Overview, dt_s: float, *, steady: bool) -> Spectrum:
    from scipy import fft, signal

    if overview.count - overview.missing_count < LEAST_SAMPLES:
        raise InputError(
            f"channel {name!r} has fewer than the {LEAST_SAMPLES} samples a spectrum needs"
        )
    length = min(overview.count, _LONGEST_SEGMENT)
    window = signal.windows.tukey(length, 1.0 if steady else 0.1, sym=False)
    size = fft.next_fast_len(2 * length, real=True)
    ramp = np.arange(length) - (length - 1) / 2
    ramp_norm = np.sum(ramp**2)
    segments = -(-2 * overview.count // length) - 1
    starts = np.linspace(0, overview.count - length, segments).astype(int)
    power = np.zeros(size // 2 + 1)
    for start in starts:
        part = overview.read(int(start), int(start) + length)[0]
        level = part - part.mean() - ramp * (np.sum(ramp * part) / ramp_norm)
        power += np.abs(fft.rfft(level * window, size)) ** 2
    amplitudes = 2 * np.sqrt(power / len(starts)) / window.sum()
    rounding = 1e-12 * abs(overview.peak)
    lines = _lines(amplitudes, 1 / (size * dt_s), rounding, 0.01 if steady else 0.1)
    return Spectrum(fft.rfftfreq(size, dt_s), amplitudes, 1 / (length * dt_s), lines)


def _lines(amplitudes: Floats, step_hz: float, rounding: float, share: float) -> tuple[Line, ...]:
    """`share` of the highest point, and the least distance, keep the window's side lobes out."""
    from scipy.signal import find_peaks

    least = max(share * float(amplitudes.max()), rounding)
    crests = find_peaks(amplitudes, height=least, distance=8)[0]
    lines = []
    for crest in crests[np.argsort(-amplitudes[crests])][: 10 * _MOST_LINES].tolist():
        reach = max(40, crest // 4)
        near = amplitudes[max(0, crest - reach) : crest + reach]
        floor = max(np.median(near), np.median(amplitudes[max(0, crest - reach) : crest]) / 2)
        if crest >= 4 and amplitudes[crest] > 6 * floor:
            position, amplitude = interpolated_peak(amplitudes, crest)
            lines.append(Line(position * step_hz, amplitude))
    return tuple(lines[:_MOST_LINES])
