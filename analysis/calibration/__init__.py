"""Calibration curves, their uncertainty, and the dated files that keep them."""

from analysis.calibration.curve import Curve, fit_curve
from analysis.calibration.files import latest_calibration, load_calibration, save_calibration
from analysis.calibration.points import read_points
from analysis.calibration.record import Calibration, calibrate

__all__ = [
    "Calibration",
    "Curve",
    "calibrate",
    "fit_curve",
    "latest_calibration",
    "load_calibration",
    "read_points",
    "save_calibration",
]
