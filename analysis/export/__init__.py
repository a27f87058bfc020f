"""A recording written for other programs, with its units, time bases and every digit."""

from analysis.export.files import Exported, export_recording

__all__ = ["Exported", "export_recording"]
