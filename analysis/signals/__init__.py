"""Measures of a sampled signal."""

from analysis.signals.impacts import Impact, Impacts, find_impacts
from analysis.signals.modes import Mode, fit_modes
from analysis.signals.samples import first_crossing_s, interpolated_peak, noise_sd

__all__ = [
    "Impact",
    "Impacts",
    "Mode",
    "find_impacts",
    "first_crossing_s",
    "fit_modes",
    "interpolated_peak",
    "noise_sd",
]
