"""Readers for the files that instruments and people write. Heavy libraries load on first use."""

from analysis.readers.files import read_recording, read_table, stream_recording
from analysis.readers.options import ReadOptions
from analysis.readers.table import Table
from analysis.readers.units import unit_factor

__all__ = [
    "ReadOptions",
    "Table",
    "read_recording",
    "read_table",
    "stream_recording",
    "unit_factor",
]
