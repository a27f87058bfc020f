"""Measures of a sampled signal."""

from analysis.signals.conditioning import Conditioning, SensorResonance, condition
from analysis.signals.events import Impact
from analysis.signals.fatigue import Cycles, rainflow, relative_damage
from analysis.signals.flags import channel_flags
from analysis.signals.impacts import Impacts, find_impacts
from analysis.signals.modes import Mode, fit_modes
from analysis.signals.needles import Needle, Needles, needle_statistics
from analysis.signals.spectra import Line, Spectrum, amplitude_spectrum
from analysis.signals.survey import Survey, survey_channel
from analysis.signals.time_base import TimeBase, time_base_from_marker
from analysis.signals.transients import Transient, measure_transient

__all__ = [
    "Conditioning",
    "Cycles",
    "Impact",
    "Impacts",
    "Line",
    "Mode",
    "Needle",
    "Needles",
    "SensorResonance",
    "Spectrum",
    "Survey",
    "TimeBase",
    "Transient",
    "amplitude_spectrum",
    "channel_flags",
    "condition",
    "find_impacts",
    "fit_modes",
    "measure_transient",
    "needle_statistics",
    "rainflow",
    "relative_damage",
    "survey_channel",
    "time_base_from_marker",
]
