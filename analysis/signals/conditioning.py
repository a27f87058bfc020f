"""Preparing a channel for measurement, with a note of all that was done to it."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, overload

import numpy as np

from analysis.errors import InputError
from analysis.records import Channel
from analysis.signals import filters
from analysis.signals.baseline import find_baseline
from analysis.signals.filters import Filter
from analysis.signals.overview import overview_of
from analysis.signals.samples import readable, samples_between, time_at
from analysis.signals.time_base import evenly_streamed
from analysis.streams import (
    LazyValues,
    Signal,
    Values,
    chunks,
    derived,
    is_long,
    loaded,
    with_values,
)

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


@overload
def condition(channel: Channel, conditioning: Conditioning) -> tuple[Channel, tuple[str, ...]]: ...
@overload
def condition(channel: Signal, conditioning: Conditioning) -> tuple[Signal, tuple[str, ...]]: ...
def condition(channel: Signal, conditioning: Conditioning) -> tuple[Signal, tuple[str, ...]]:
    """A new channel, and one sentence for each step. Missing samples stay missing.

    A long stream stays a stream, unless it must be resampled or corrected for its sensor.
    """
    wanted = conditioning
    notes: list[str] = []
    if wanted.start_s is not None or wanted.end_s is not None:
        channel = _windowed(channel, *wanted.window_s)
        first_s, last_s = time_at(channel, np.array([0, len(channel.values) - 1]))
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
        channel, dt_s = evenly_streamed(channel)
        notes.append(f"Uneven times were resampled linearly to {1 / dt_s:g} S/s.")
    if wanted.sensor or not is_long(channel.values):
        channel = loaded(channel)
    values = channel.values
    if filtering:
        steps = _filters(len(values), evenly_streamed(channel)[1], wanted, notes)
        missing = sum(np.count_nonzero(np.isnan(readable(part))) for part in chunks(values))
        if missing:
            notes.append(
                f"{missing} missing samples were bridged for filtering and remain missing."
            )
        values = derived(values, filters.Filtered(values, steps))
    if wanted.remove:
        values = _less_rest(values, wanted.remove, notes)
    return with_values(channel, values), tuple(notes)


def _less_rest(values: Values, what: Literal["baseline", "drift"], notes: list[str]) -> Values:
    overview = overview_of(values)
    baseline = find_baseline(overview)
    if what == "baseline":
        level = baseline.level
        notes.append(f"A baseline of {level:.6g} was subtracted.")
        return derived(values, lambda start, stop: readable(values[start:stop]) - level)
    trend = baseline.trend(overview)
    notes.append(f"A baseline moving over {np.ptp(trend(overview.probes.at)):.4g} was subtracted.")
    return derived(values, lambda a, b: readable(values[a:b]) - trend(np.arange(a, b)))


def _windowed(channel: Signal, start_s: float, end_s: float) -> Signal:
    if not channel.has_time_base:
        raise InputError(f"channel {channel.name!r} has no time base; give its sampling rate")
    slack_s = 1e-6 * (channel.dt_s or 0.0)  # a bound on a sample's time includes that sample
    values, uneven_s = channel.values, channel.uneven_times_s
    if uneven_s is not None:
        inside = np.flatnonzero((uneven_s >= start_s - slack_s) & (uneven_s <= end_s + slack_s))
        if len(inside):
            whole, kept_s = loaded(channel), uneven_s[inside]
            return replace(
                whole, values=whole.values[inside], start_s=float(kept_s[0]), uneven_times_s=kept_s
            )
    elif kept := samples_between(channel, start_s - slack_s, end_s + slack_s):
        first, stop = kept.start, kept.stop
        part = values.part(first, stop) if isinstance(values, LazyValues) else values[first:stop]
        first_s = float(time_at(channel, np.array([first]))[0])
        return with_values(replace(channel, start_s=first_s), part)
    held = "is empty"
    if len(values):
        held = "runs from {:g} to {:g} s".format(*time_at(channel, np.array([0, len(values) - 1])))
    raise InputError(
        f"no sample lies from {start_s:g} to {end_s:g} s; channel {channel.name!r} {held}"
    )


def _filters(count: int, dt_s: float, wanted: Conditioning, notes: list[str]) -> list[Filter]:
    def check(what: str, frequency_hz: float, least_cycles: float) -> None:
        if frequency_hz * dt_s >= 0.5:
            raise InputError(
                f"the {what}, {frequency_hz:g} Hz, must be below half the sampling rate, "
                f"{0.5 / dt_s:g} Hz"
            )
        if frequency_hz * dt_s * count < least_cycles:
            raise InputError(
                f"the {what}, {frequency_hz:g} Hz, needs a record of at least "
                f"{least_cycles / frequency_hz:g} s; this one lasts {dt_s * count:g} s"
            )

    steps = []
    if wanted.mains_hz:
        lines_hz = [wanted.mains_hz * k for k in range(1, wanted.mains_harmonics + 1)]
        check("mains frequency", lines_hz[0], 2)
        check("highest mains harmonic", lines_hz[-1], 2)
        steps.append(filters.notch(dt_s, lines_hz))
        notes.append(
            f"Notched at {', '.join(f'{line_hz:g}' for line_hz in lines_hz)} Hz; a real vibration "
            f"within {filters.NOTCH_WIDTH_HZ:g} Hz of a notch is weakened too."
        )
    if sensor := wanted.sensor:
        check("sensor's natural frequency", sensor.natural_hz, 1)
        band_hz = sensor.valid_to_hz(dt_s)
        check("end of the correction's roll-off", band_hz * filters.ROLL_OFF, 1)
        undo = partial(
            filters.undo_resonance,
            dt_s=dt_s,
            natural_hz=sensor.natural_hz,
            damping_ratio=sensor.damping_ratio,
            band_hz=band_hz,
        )
        steps.append(Filter(undo, count))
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
            steps.append(filters.butterworth(dt_s, kind, corner_hz, wanted.order))
            notes.append(
                f"Zero-phase Butterworth {name} of order {wanted.order} at {corner_hz:g} Hz."
            )
    return steps
