"""Text files: delimited tables, and LabVIEW's own kind."""

from pathlib import Path

from analysis.readers.channels import grid_channels
from analysis.readers.encoding import open_utf8
from analysis.readers.grid import Grid, read_grid
from analysis.readers.lvm import is_lvm, lvm_channels
from analysis.readers.options import ReadOptions
from analysis.records import Channel


def read_channels(path: Path, options: ReadOptions, notes: list[str]) -> list[Channel]:
    with open_utf8(path, options.encoding, notes) as data:
        if is_lvm(data[:100]):
            return lvm_channels(data[:], options, notes)
        return grid_channels(read_grid(data, options, notes), options, notes)


def read_readings(path: Path, options: ReadOptions, notes: list[str]) -> Grid:
    with open_utf8(path, options.encoding, notes) as data:
        return read_grid(data, options, notes)
