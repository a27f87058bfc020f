"""A machine file's values, estimated from recorded runs."""

from analysis.fitting.fit import Fit, fit_machine

__all__ = ["Fit", "fit_machine"]
