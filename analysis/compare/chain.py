"""What a channel's measuring chain does to a signal, and whether its data can be trusted."""

import math
from typing import Any

import numpy as np
from scipy import signal

from analysis.machine import ChannelSpec
from analysis.numbers import shown
from analysis.records import Flag, Floats
from analysis.runs.corrections import Correction

MOST_CHAIN_ERROR = 0.05
FEWEST_SAMPLES_PER_PULSE = 10
_PULSE_POINTS = 200
_MOST_EXTRAPOLATION = 1.1


def through_chain(spec: ChannelSpec, values: Floats, dt_s: float) -> Floats:
    """The chain's output, less its pure delay, for an input that was steady before."""
    output = values - values[0]
    for natural_hz, zeta in (
        (spec.resonance_hz, spec.damping_ratio),
        (spec.bandwidth_hz, 0.5**0.5),
    ):
        if natural_hz:
            w = 2 * math.pi * natural_hz * dt_s
            stage: Any = ([w * w], [1, 2 * zeta * w, w * w])
            sampled: Any = signal.cont2discrete(stage, 1.0, method="foh")
            output = signal.lfilter(sampled[0][0], sampled[1], output)
    return np.asarray(output + values[0])


def pulse_response(spec: ChannelSpec, pulse_s: float) -> float:
    """Indicated over true peak for a half-sine pulse."""
    slowest_hz = min(spec.resonance_hz or math.inf, spec.bandwidth_hz or math.inf)
    dt_s = pulse_s / _PULSE_POINTS
    pulse = np.zeros(2 * _PULSE_POINTS + min(math.ceil(1 / slowest_hz / dt_s), 1_000_000))
    pulse[:_PULSE_POINTS] = np.sin(np.arange(_PULSE_POINTS) * math.pi / _PULSE_POINTS)
    return float(through_chain(spec, pulse, dt_s).max())


def pulse_error(spec: ChannelSpec, pulse_s: float) -> float:
    """The worst relative peak error for pulses of about this length. One length would not do:
    a slow, ringing sensor reads some pulse exactly right by coincidence."""
    return max(abs(pulse_response(spec, pulse_s * share) - 1) for share in (0.8, 1.0, 1.25))


def sampling_error(pulse_s: float, rate_hz: float) -> float:
    """The share of a half-sine's peak that can fall between two samples."""
    return 1 - math.cos(min(math.pi / 2, math.pi / (2 * pulse_s * rate_hz)))


def speed_flags(spec: ChannelSpec, error: float, pulse_s: float, rate_hz: float) -> list[Flag]:
    """Whether the chain is too slow for a pulse or half-wave whose peak it misreads by `error`."""
    flags, event = [], f"{shown(1e3 * pulse_s, 2)} ms"
    parts = {"sensor resonance": spec.resonance_hz, "bandwidth": spec.bandwidth_hz}
    part, band_hz = min(parts.items(), key=lambda item: item[1] or math.inf)
    if band_hz and (error > MOST_CHAIN_ERROR or band_hz < 0.5 / pulse_s):
        message = f"{spec.name} is too slow for a {event} event: its {part} is {band_hz:g} Hz"
        if error > MOST_CHAIN_ERROR:
            message += f", which misreads the peak by up to {100 * error:.0f} %"
        flags.append(Flag("slow-chain", message, blocking=True))
    if pulse_s * rate_hz < FEWEST_SAMPLES_PER_PULSE:
        message = (
            f"{spec.name} has only {pulse_s * rate_hz:.1f} samples in a {event} event; "
            f"sample at {math.ceil(FEWEST_SAMPLES_PER_PULSE / pulse_s)} S/s or more"
        )
        flags.append(Flag("few-samples", message, blocking=True))
    return flags


def data_flags(spec: ChannelSpec, values: Floats, correction: Correction) -> list[Flag]:
    flags = list(correction.flags)
    if np.isnan(np.max(values, initial=0.0)):  # with no mask as long as the record
        flags.append(Flag("gap", f"{spec.name} has missing samples", blocking=True))
    if spec.unit is None:
        return flags
    low, high = np.fmin.reduce(values, initial=0.0), np.fmax.reduce(values, initial=0.0)
    if spec.full_scale:
        rails = np.sort(correction.load_of([-spec.clip_level, spec.clip_level]))
        if low <= rails[0] or high >= rails[1]:
            message = f"{spec.name} is clipped at its full scale of {spec.full_scale:g} {spec.unit}"
            flags.append(Flag("clipped", message, blocking=True))
    if calibration := correction.calibration:
        top = max(map(abs, calibration.loads))
        if max(-low, high) > _MOST_EXTRAPOLATION * top:
            message = f"{spec.name} goes beyond the {top:g} {spec.unit} of its calibration"
            flags.append(Flag("extrapolated", message))
    elif spec.accuracy_percent is None:
        message = (
            f"{spec.name} is not calibrated: run `knitrig calibrate`, or state accuracy_percent "
            "in the stand file; for a data file, give --accuracy PERCENT"
        )
        flags.append(Flag("uncalibrated", message, blocking=True))
    return flags
