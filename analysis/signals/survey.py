"""All that can be said of an unknown channel with no options."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.records import Channel, Flag
from analysis.signals.baseline import find_baseline
from analysis.signals.flags import flags_of
from analysis.signals.impacts import Impacts, impacts_above
from analysis.signals.modes import LEAST_SAMPLES, Mode, fit_modes
from analysis.signals.samples import bridged
from analysis.signals.spectra import Spectrum, amplitude_spectrum
from analysis.signals.time_base import evenly_sampled
from analysis.signals.transients import Transient, measure_transient
from analysis.statistics import Summary, summarize

_LEAST_TRAIN = 5  # fewer excursions beside a step are the step's own swings
_RINGING_SAMPLES = 20_000


@dataclass(frozen=True, eq=False)
class Survey:
    """`peak` is the sample of largest magnitude, as recorded; None if there is no sample.

    `summary` is of the magnitudes of the impacts' peaks, from two impacts up.
    """

    peak: float | None
    impacts: Impacts
    summary: Summary | None
    flags: tuple[Flag, ...]
    spectrum: Spectrum | None
    modes: tuple[Mode, ...]
    transient: Transient | None


def survey_channel(channel: Channel, threshold: float | None = None) -> Survey:
    """A measure that does not apply to this channel is None or empty, and never an error."""
    values, missing = bridged(channel.values)
    baseline = find_baseline(values, missing)
    impacts = impacts_above(channel, baseline, threshold)
    transient = measure_transient(channel)
    if transient and threshold is None and len(impacts.events) < _LEAST_TRAIN:
        impacts = replace(impacts, events=())
    flags = flags_of(channel, baseline, impacts, steps=transient is not None)

    spectrum = None
    modes: tuple[Mode, ...] = ()
    with suppress(InputError):  # no usable time base, or too few samples
        even, dt_s = evenly_sampled(channel)
        spectrum = amplitude_spectrum(even, steady=not 0 < len(impacts.events) < _LEAST_TRAIN)
        modes = _ringing(even, dt_s, impacts, transient)
        if even is not channel:
            message = f"Times are uneven; spectrum and ringing are resampled to {1 / dt_s:g} S/s."
            flags += (Flag("resampled", message),)
    return Survey(
        peak=None if missing.all() else float(values[np.argmax(np.abs(values))]),
        impacts=impacts,
        summary=summarize(impacts.magnitudes) if len(impacts.events) > 1 else None,
        flags=flags,
        spectrum=spectrum,
        modes=modes,
        transient=transient,
    )


def _ringing(
    channel: Channel, dt_s: float, impacts: Impacts, transient: Transient | None
) -> tuple[Mode, ...]:
    """The modes that make up most of what follows the strongest blow or excursion."""
    values, missing = bridged(channel.values)
    excess = np.abs(values - (transient.final_level if transient else impacts.baseline))
    if impacts.events:
        index = int(np.argmax(impacts.magnitudes))
        blow, later = impacts.events[index], impacts.events[index + 1 :]
        end_s = max(blow.end_s + 30 * blow.duration_s, 3 * blow.settled_s - 2 * blow.end_s)
        end_s = min(end_s, later[0].start_s) if later else end_s
        first, stop = (max(0, int((t - channel.start_s) / dt_s)) for t in (blow.end_s, end_s))
        first, size = first + 1, abs(blow.peak)
    else:
        moving_s = transient.onset_s + transient.transition_s if transient else channel.start_s
        first = min(max(0, int((moving_s - channel.start_s) / dt_s)), len(values) - 1)
        first, stop, size = first + int(np.argmax(excess[first:])), len(values), excess.max()
    stretch = slice(first, min(stop, first + _RINGING_SAMPLES))
    ringing = values[stretch]
    if len(ringing) < LEAST_SAMPLES or missing[stretch].any() or ringing.var() == 0:
        return ()

    shares: dict[Mode, float] = {}
    times_s = np.arange(len(ringing)) * dt_s
    for mode in fit_modes(ringing, dt_s, 3):
        envelope = np.exp(-mode.log_decrement * mode.frequency_hz * times_s)
        share = float(np.mean((mode.amplitude * envelope) ** 2) / 2 / ringing.var())
        # Hum and other steady tones do not die away.
        dies = envelope[-1] < 0.8 or (transient is not None and mode.amplitude > 0.1 * size)
        # The end of a run-up moves the level, which a slow wave or two would imitate.
        if transient and mode.frequency_hz * times_s[-1] < 4:
            continue
        if dies and mode.log_decrement < 1 and mode.amplitude > 0.02 * size and 0.02 < share < 1.5:
            shares[mode] = share
    if sum(shares.values()) < 0.3:
        return ()
    return tuple(
        mode
        for mode, share in shares.items()
        if not any(shares[other] > share and _overlap(mode, other) for other in shares)
    )


def _overlap(one: Mode, other: Mode) -> bool:
    """Terms within each other's half-power bands are one mode whose decay is not exponential."""
    reach_hz = sum(m.log_decrement * m.frequency_hz for m in (one, other)) / (2 * np.pi)
    return abs(one.frequency_hz - other.frequency_hz) < reach_hz
