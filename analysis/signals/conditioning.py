"""Preparing a channel for measurement, with a note of all that was done to it."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from analysis.errors import InputError
from analysis.records import Channel, Floats
from analysis.signals import filters
from analysis.signals.baseline import find_baseline
from analysis.signals.samples import bridged
from analysis.signals.time_base import evenly_sampled

_LEAST_SAMPLES = 8


def _require_positive(what: str, value_hz: float | None) -> None:
    if value_hz is not None and not 0 < value_hz < math.inf:
        raise InputError(f"the {what} must be above 0 Hz, not {value_hz:g}")


@dataclass(frozen=True)
class SensorResonance:
    """A second-order sensor. By default it is corrected up to three times its frequency."""

    natural_hz: float
    damping_ratio: float
    band_hz: float | None = None

    def __post_init__(self) -> None:
        _require_positive("sensor's natural frequency", self.natural_hz)
        _require_positive("band of the sensor correction", self.band_hz)
        if not 0 <= self.damping_ratio <= 2:
            raise InputError(
                f"the sensor's damping ratio must be from 0 to 2, not {self.damping_ratio:g}; "
                "give 2 % as 0.02"
            )

    def valid_to_hz(self, dt_s: float) -> float:
        return self.band_hz or min(3 * self.natural_hz, 0.35 / dt_s)


@dataclass(frozen=True)
class Conditioning:
    """What to do to a channel; by default nothing. `mains_harmonics` counts the fundamental."""

    start_s: float | None = None
    end_s: float | None = None
    remove: Literal["baseline", "drift"] | None = None
    low_pass_hz: float | None = None
    high_pass_hz: float | None = None
    order: int = 4
    mains_hz: float | None = None
    mains_harmonics: int = 1
    sensor: SensorResonance | None = None

    def __post_init__(self) -> None:
        start_s, end_s = self.window_s
        if not start_s < end_s:
            raise InputError(f"the window must end after it starts: {start_s:g} to {end_s:g} s")
        if self.remove not in (None, "baseline", "drift"):
            raise InputError(f"cannot remove {self.remove!r}; choose 'baseline' or 'drift'")
        _require_positive("low-pass corner", self.low_pass_hz)
        _require_positive("high-pass corner", self.high_pass_hz)
        if (self.high_pass_hz or 0) >= (self.low_pass_hz or math.inf):
            raise InputError("the high-pass corner must be below the low-pass, or nothing is left")
        if self.order not in range(1, 13):
            raise InputError(f"the filter order must be from 1 to 12, not {self.order}")
        if self.mains_hz is not None and not 15 <= self.mains_hz <= 1000:
            raise InputError(f"{self.mains_hz:g} Hz is no mains frequency; it is usually 50 or 60")
        if self.mains_harmonics not in range(1, 21):
            raise InputError(f"notch from 1 to 20 mains harmonics, not {self.mains_harmonics}")

    @property
    def window_s(self) -> tuple[float, float]:
        return (
            -math.inf if self.start_s is None else self.start_s,
            math.inf if self.end_s is None else self.end_s,
        )


def condition(channel: Channel, conditioning: Conditioning) -> tuple[Channel, tuple[str, ...]]:
    """A new channel, and one sentence for each step. Missing samples stay missing."""
    wanted = conditioning
    notes: list[str] = []
    if wanted.start_s is not None or wanted.end_s is not None:
        channel = _windowed(channel, *wanted.window_s)
        first_s, last_s = channel.times_s()[[0, -1]]
        notes.append(f"Only the time from {first_s:g} to {last_s:g} s is used.")
    filtering = wanted.low_pass_hz or wanted.high_pass_hz or wanted.mains_hz or wanted.sensor
    if not (filtering or wanted.remove):
        return channel, tuple(notes)
    if len(channel.values) < _LEAST_SAMPLES:
        raise InputError(
            f"channel {channel.name!r} has {len(channel.values)} samples; "
            f"conditioning needs at least {_LEAST_SAMPLES}"
        )
    if filtering and channel.uneven_times_s is not None:
        channel, dt_s = evenly_sampled(channel)
        notes.append(f"Uneven times were resampled linearly to {1 / dt_s:g} S/s.")
    values, missing = bridged(channel.values)
    if filtering:
        values = _filtered(values, evenly_sampled(channel)[1], wanted, notes)
        if missing.any():
            notes.append(
                f"{missing.sum()} missing samples were bridged for filtering and remain missing."
            )
    if wanted.remove:
        baseline = find_baseline(values, missing)
        if wanted.remove == "drift":
            rest = baseline.trend(values, missing)
            notes.append(f"A baseline moving over {np.ptp(rest):.4g} was subtracted.")
            values = values - rest
        else:
            notes.append(f"A baseline of {baseline.level:.6g} was subtracted.")
            values = values - baseline.level
    return replace(channel, values=np.where(missing, np.nan, values)), tuple(notes)


def _windowed(channel: Channel, start_s: float, end_s: float) -> Channel:
    if not channel.has_time_base:
        raise InputError(f"channel {channel.name!r} has no time base; give its sampling rate")
    times_s = channel.times_s()
    slack_s = 1e-6 * (channel.dt_s or 0.0)  # a bound on a sample's time includes that sample
    inside = np.flatnonzero((times_s >= start_s - slack_s) & (times_s <= end_s + slack_s))
    if not len(inside):
        held = f"runs from {times_s[0]:g} to {times_s[-1]:g} s" if len(times_s) else "is empty"
        raise InputError(
            f"no sample lies from {start_s:g} to {end_s:g} s; channel {channel.name!r} {held}"
        )
    return replace(
        channel,
        values=channel.values[inside],
        start_s=float(times_s[inside[0]]),
        uneven_times_s=None if channel.uneven_times_s is None else times_s[inside],
    )


def _filtered(values: Floats, dt_s: float, wanted: Conditioning, notes: list[str]) -> Floats:
    def check(what: str, frequency_hz: float, least_cycles: float) -> None:
        if frequency_hz * dt_s >= 0.5:
            raise InputError(
                f"the {what}, {frequency_hz:g} Hz, must be below half the sampling rate, "
                f"{0.5 / dt_s:g} Hz"
            )
        if frequency_hz * dt_s * len(values) < least_cycles:
            raise InputError(
                f"the {what}, {frequency_hz:g} Hz, needs a record of at least "
                f"{least_cycles / frequency_hz:g} s; this one lasts {dt_s * len(values):g} s"
            )

    if wanted.mains_hz:
        lines_hz = [wanted.mains_hz * k for k in range(1, wanted.mains_harmonics + 1)]
        check("mains frequency", lines_hz[0], 2)
        check("highest mains harmonic", lines_hz[-1], 2)
        values = filters.notch(values, dt_s, lines_hz)
        notes.append(
            f"Notched at {', '.join(f'{line_hz:g}' for line_hz in lines_hz)} Hz; a real vibration "
            f"within {filters.NOTCH_WIDTH_HZ:g} Hz of a notch is weakened too."
        )
    if sensor := wanted.sensor:
        check("sensor's natural frequency", sensor.natural_hz, 1)
        band_hz = sensor.valid_to_hz(dt_s)
        check("end of the correction's roll-off", band_hz * filters.ROLL_OFF, 1)
        values = filters.undo_resonance(
            values, dt_s, sensor.natural_hz, sensor.damping_ratio, band_hz
        )
        ratio = band_hz / sensor.natural_hz
        gain = max(1.0, math.hypot(1 - ratio**2, 2 * sensor.damping_ratio * ratio))
        notes.append(
            f"Corrected for a sensor resonance at {sensor.natural_hz:g} Hz, damping ratio "
            f"{sensor.damping_ratio:g}. Valid from 0 to {band_hz:g} Hz, for pulses longer than "
            f"{1500 / band_hz:.3g} ms; noise in that band grows up to {gain:.3g} times."
        )
    corners: dict[Literal["lowpass", "highpass"], tuple[str, float | None]] = {
        "highpass": ("high-pass", wanted.high_pass_hz),
        "lowpass": ("low-pass", wanted.low_pass_hz),
    }
    for kind, (name, corner_hz) in corners.items():
        if corner_hz:
            check(f"{name} corner", corner_hz, 1)
            values = filters.butterworth(values, dt_s, kind, corner_hz, wanted.order)
            notes.append(
                f"Zero-phase Butterworth {name} of order {wanted.order} at {corner_hz:g} Hz."
            )
    return values
