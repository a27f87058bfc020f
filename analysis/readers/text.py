"""Text files: delimited tables, and LabVIEW's own kind."""

from pathlib import Path

from analysis.readers.channels import grid_channels
from analysis.readers.encoding import read_utf8
from analysis.readers.grid import Grid, read_grid
from analysis.readers.lvm import is_lvm, lvm_channels
from analysis.readers.options import ReadOptions
from analysis.records import Channel


def read_channels(path: Path, options: ReadOptions, notes: list[str]) -> list[Channel]:
    data = read_utf8(path, options.encoding, notes)
    if is_lvm(data):
        return lvm_channels(data, options, notes)
    return grid_channels(read_grid(data, options, notes), options, notes)


def read_readings(path: Path, options: ReadOptions, notes: list[str]) -> Grid:
    return read_grid(read_utf8(path, options.encoding, notes), options, notes)
