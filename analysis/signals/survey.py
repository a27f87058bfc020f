"""All that can be said of an unknown channel with no options."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import InputError
from analysis.records import Flag
from analysis.signals.events import Events
from analysis.signals.flags import flags_of
from analysis.signals.impacts import Impacts, excess_of, impacts_above
from analysis.signals.modes import LEAST_SAMPLES, Mode, fit_modes
from analysis.signals.overview import Overview, overview_of
from analysis.signals.spectra import Spectrum, spectrum_of
from analysis.signals.time_base import evenly_streamed
from analysis.signals.transients import Transient, transient_of
from analysis.statistics import Summary, summarize
from analysis.streams import Signal, spans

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


def survey_channel(channel: Signal, threshold: float | None = None) -> Survey:
    """A measure that does not apply to this channel is None or empty, and never an error."""
    excess = excess_of(channel)
    overview = excess.overview
    impacts = impacts_above(channel, excess, threshold)
    transient = transient_of(channel, overview)
    if transient and threshold is None and len(impacts.events) < _LEAST_TRAIN:
        impacts = replace(impacts, events=Events())
    flags = flags_of(channel, excess, impacts, steps=transient is not None)

    spectrum = None
    modes: tuple[Mode, ...] = ()
    with suppress(InputError):  # no usable time base, or too few samples
        even, dt_s = evenly_streamed(channel)
        samples = overview if even is channel else overview_of(even.values)
        steady = not 0 < len(impacts.events) < _LEAST_TRAIN
        spectrum = spectrum_of(channel.name, samples, dt_s, steady=steady)
        modes = _ringing(samples, even.start_s, dt_s, impacts, transient)
        if even is not channel:
            message = f"Times are uneven; spectrum and ringing are resampled to {1 / dt_s:g} S/s."
            flags += (Flag("resampled", message),)
    return Survey(
        peak=None if overview.missing_count == overview.count else overview.peak,
        impacts=impacts,
        summary=summarize(impacts.magnitudes) if len(impacts.events) > 1 else None,
        flags=flags,
        spectrum=spectrum,
        modes=modes,
        transient=transient,
    )


def _ringing(
    samples: Overview, start_s: float, dt_s: float, impacts: Impacts, transient: Transient | None
) -> tuple[Mode, ...]:
    """The modes that make up most of what follows the strongest blow or excursion."""
    if impacts.events:
        index = int(np.argmax(impacts.magnitudes))
        blow, later = impacts.events[index], impacts.events[index + 1 :]
        end_s = max(blow.end_s + 30 * blow.duration_s, 3 * blow.settled_s - 2 * blow.end_s)
        end_s = min(end_s, later[0].start_s) if later else end_s
        first, stop = (max(0, int((t - start_s) / dt_s)) for t in (blow.end_s, end_s))
        first, size = first + 1, abs(blow.peak)
    else:
        moving_s = transient.onset_s + transient.transition_s if transient else start_s
        first = min(max(0, int((moving_s - start_s) / dt_s)), samples.count - 1)
        level = transient.final_level if transient else impacts.baseline
        first, stop = _farthest(samples, level, first), samples.count
        size = max(samples.high - level, level - samples.low)
    ringing, missing = samples.read(first, min(stop, first + _RINGING_SAMPLES))
    if len(ringing) < LEAST_SAMPLES or missing.any() or ringing.var() == 0:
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


def _farthest(samples: Overview, level: float, first: int) -> int:
    """The position, from `first` on, of the sample farthest from `level`."""
    farthest, largest = first, 0.0
    for start, stop in spans(samples.count, first):
        distances = np.abs(samples.read(start, stop)[0] - level)
        if distances.max() > largest:
            farthest, largest = start + int(np.argmax(distances)), float(distances.max())
    return farthest


def _overlap(one: Mode, other: Mode) -> bool:
    """Terms within each other's half-power bands are one mode whose decay is not exponential."""
    reach_hz = sum(m.log_decrement * m.frequency_hz for m in (one, other)) / (2 * np.pi)
    return abs(one.frequency_hz - other.frequency_hz) < reach_hz
