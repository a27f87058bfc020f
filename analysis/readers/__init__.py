"""Readers for the files that instruments and people write. Heavy libraries load on first use."""

from analysis.readers.encoding import read_text
from analysis.readers.files import DATA_SUFFIXES, read_recording, read_table, stream_recording
from analysis.readers.options import ReadOptions
from analysis.readers.table import Table
from analysis.readers.units import unit_factor

__all__ = [
    "DATA_SUFFIXES",
    "ReadOptions",
    "Table",
    "read_recording",
    "read_table",
    "read_text",
    "stream_recording",
    "unit_factor",
]
