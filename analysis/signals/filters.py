"""Zero-phase filters and the inverse of a resonant sensor, on even samples with no gaps."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.records import Floats
from analysis.signals.overview import Bridged
from analysis.streams import Values

NOTCH_WIDTH_HZ = 5.0
ROLL_OFF = 1.4  # a sensor correction fades out between its band and this multiple of it
_FORGOTTEN = 1e-14
_UNCHANGED = np.array([[1.0, 0, 0, 1, 0, 0]])


@dataclass(frozen=True)
class Filter:
    """What it gives at a sample owes nothing but rounding to those over `reach` samples away."""

    apply: Callable[[Floats], Floats]
    reach: int


class Filtered:
    """Any stretch of the filtered record, from that stretch and the filters' reach about it."""

    def __init__(self, values: Values, steps: list[Filter]) -> None:
        self._read, self._steps = Bridged(values), steps
        self._reach = sum(step.reach for step in steps)
        self._first = 0
        self._kept: Floats = np.empty(0)

    def __call__(self, start: int, stop: int) -> Floats:
        if start < self._first or stop > self._first + len(self._kept):
            # Working ahead keeps a slow filter from spending all its time on the margins.
            first, end = max(start - self._reach, 0), max(stop, start + 2 * self._reach)
            values, missing = self._read(first, end + self._reach)
            for step in self._steps:
                values = step.apply(values)
            if missing.any():
                values[missing] = np.nan
            self._first, self._kept = start, values[start - first : end - first]
        return self._kept[start - self._first : stop - self._first]


def butterworth(
    dt_s: float, kind: Literal["lowpass", "highpass"], corner_hz: float, order: int
) -> Filter:
    """Forwards and backwards, so the gain is the filter's squared: one half at the corner."""
    from scipy import signal

    sections = np.asarray(signal.butter(order, corner_hz, kind, fs=1 / dt_s, output="sos"))
    wanted = math.ceil(order / (corner_hz * dt_s))

    def apply(values: Floats) -> Floats:
        padding = min(len(values) - 1, wanted)
        lead, tail = values[padding:0:-1], values[::-1][1 : padding + 1]
        # A mirror image keeps the level at an end; a high-pass would ring on one noisy sample.
        if kind == "lowpass":
            lead, tail = 2 * values[0] - lead, 2 * values[-1] - tail
        return _both_ways(sections, lead, values, tail)

    return Filter(apply, max(_reach(sections), wanted + 1))


def notch(dt_s: float, lines_hz: list[float]) -> Filter:
    """Remove a mains frequency, first in `lines_hz`, and its harmonics."""
    from scipy import signal

    sections = np.array(
        [np.concatenate(signal.iirnotch(f, f / NOTCH_WIDTH_HZ, fs=1 / dt_s)) for f in lines_hz]
    )
    # The notch takes several cycles to settle. Let it do so on hum continued past each end.
    padding = math.ceil(2 / (NOTCH_WIDTH_HZ * dt_s))

    def apply(values: Floats) -> Floats:
        lead = _continued_hum(values[::-1], dt_s, lines_hz, padding)[::-1]
        return _both_ways(sections, lead, values, _continued_hum(values, dt_s, lines_hz, padding))

    return Filter(apply, _reach(sections))


def _both_ways(sections: Floats, lead: Floats, values: Floats, tail: Floats) -> Floats:
    """What SciPy's `sosfiltfilt` gives, several times as fast: a long record is filtered anew in
    each pass over it."""
    from analysis.signals.scanning import filter_in_place

    padded = np.concatenate([lead, values, tail], dtype=np.float64)
    pairs = np.concatenate([sections, _UNCHANGED[: len(sections) % 2]]).reshape(-1, 2, 6)
    for backwards in (False, True):
        for pair in pairs:
            filter_in_place(padded, pair, backwards)
    return padded[len(lead) : len(lead) + len(values)]


def _reach(sections: Floats) -> int:
    slowest = max(float(np.abs(np.roots(section[3:])).max()) for section in sections)
    return math.ceil(math.log(_FORGOTTEN) / math.log(min(max(slowest, 0.5), 1 - 1e-12)))


def _continued_hum(values: Floats, dt_s: float, lines_hz: list[float], count: int) -> Floats:
    recent = values[-round(4 / (lines_hz[0] * dt_s)) :]
    past_s, future_s = np.arange(-len(recent), 0) * dt_s, np.arange(count) * dt_s
    waves = [(wave, 2 * math.pi * line_hz) for line_hz in lines_hz for wave in (np.cos, np.sin)]
    terms = np.column_stack([past_s**0, *(wave(rate * past_s) for wave, rate in waves)])
    # Each term may change linearly, so hum a little off its frequency is met in phase at the end.
    basis = np.hstack([terms, terms * past_s[:, None] * lines_hz[0]])
    (level, *weights), changes = np.linalg.lstsq(basis, recent)[0].reshape(2, -1)
    slope = changes[0] * lines_hz[0]
    continued = level + slope * future_s
    for weight, (wave, rate) in zip(weights, waves, strict=True):
        continued += weight * wave(rate * future_s)
    return np.asarray(continued)


def undo_resonance(
    values: Floats, dt_s: float, natural_hz: float, damping_ratio: float, band_hz: float
) -> Floats:
    """The input of a second-order sensor from its output, exact up to `band_hz`."""
    from scipy.fft import irfft, next_fast_len, rfft, rfftfreq

    padding = min(len(values) - 1, math.ceil(30 / (band_hz * dt_s)))
    padded = np.pad(values, padding, mode="reflect", reflect_type="odd")
    # The transform joins the two ends; take out the line between them so that they meet.
    line = np.linspace(padded[0], padded[-1], len(padded))
    size = next_fast_len(len(padded), real=True)
    frequencies_hz = rfftfreq(size, dt_s)
    ratio = frequencies_hz / natural_hz
    beyond = np.clip((frequencies_hz / band_hz - 1) / (ROLL_OFF - 1), 0, 1)
    gain = (1 - ratio**2 + 2j * damping_ratio * ratio) * np.cos(beyond * math.pi / 2) ** 2
    restored = irfft(rfft(padded - line, size) * gain, size)[: len(padded)] + line
    lag_s = damping_ratio / (math.pi * natural_hz)
    return np.asarray(restored[padding:-padding] + lag_s * (line[1] - line[0]) / dt_s)
