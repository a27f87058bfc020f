"""Recorded data, ours or another instrument's, opened and analysed without a stand."""

from analysis.offline.analyze import analyze
from analysis.offline.opening import Description, describe, open_recording

__all__ = ["Description", "analyze", "describe", "open_recording"]
