"""Chooses the writer by a file's ending, and sees that no file is replaced or left half done."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

from analysis.errors import InputError
from analysis.export.binary import write_hdf5, write_mat, write_tdms
from analysis.export.text import write_csv
from analysis.export.xlsx import write_xlsx
from analysis.records import Channel, Recording

Writer = Callable[[BinaryIO, Sequence[Channel], list[str]], None]

_WRITERS: dict[str, Writer] = {
    ".csv": write_csv,
    ".xlsx": write_xlsx,
    ".mat": write_mat,
    ".h5": write_hdf5,
    ".hdf5": write_hdf5,
    ".tdms": write_tdms,
}


@dataclass(frozen=True)
class Exported:
    path: Path
    warnings: tuple[str, ...]


def export_recording(
    recording: Recording, path: str | Path, *, decimal_comma: bool = False
) -> Exported:
    """`decimal_comma` gives a CSV with semicolons, as a German or Ukrainian Excel expects."""
    path = Path(path)
    if (write := _WRITERS.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: the ending picks the format; use {', '.join(_WRITERS)}")
    if decimal_comma:
        if write is not write_csv:
            raise InputError(f"{path}: --decimal-comma applies only to CSV")
        write = partial(write_csv, decimal_comma=True)
    notes = list(recording.warnings)
    channels = [channel for channel in recording.channels if len(channel.values)]
    if not channels:
        raise InputError(f"{recording.source}: there are no samples to export")
    if empty := [channel.name for channel in recording.channels if not len(channel.values)]:
        notes.append(f"left out, since they have no samples: {', '.join(empty)}")
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        stream = path.open("x+b")
    except FileExistsError:
        raise InputError(f"{path}: it exists, and is never replaced; choose another name") from None
    try:
        with stream:
            write(stream, channels, notes)
    except BaseException:
        path.unlink()
        raise
    return Exported(path, tuple(notes))
