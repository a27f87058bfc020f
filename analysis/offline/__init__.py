"""Recorded data, ours or another instrument's, opened and analysed without a stand."""

from analysis.compare.foreign_setup import Setup
from analysis.offline.analyze import analyze
from analysis.offline.batch import Batch, analyze_many, is_collection
from analysis.offline.measuring import Measuring
from analysis.offline.opening import Description, describe, open_recording

__all__ = [
    "Batch",
    "Description",
    "Measuring",
    "Setup",
    "analyze",
    "analyze_many",
    "describe",
    "is_collection",
    "open_recording",
]
