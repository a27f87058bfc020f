"""A path as channels, whether it is a data file, a run or a study."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.readers import ReadOptions, read_recording
from analysis.records import Channel, Recording
from analysis.runs import Run, load_run, run_folders
from analysis.userfiles import suggestion


@dataclass(frozen=True)
class Description:
    """`n` counts the samples that are present."""

    name: str
    group: str | None
    unit: str | None
    n: int
    dt_s: float | None
    min: float | None
    max: float | None
    mean: float | None


def describe(channel: Channel) -> Description:
    values = channel.values[np.isfinite(channel.values)].astype(np.float64)
    low, high, mean = (float(f(values)) if len(values) else None for f in (np.min, np.max, np.mean))
    return Description(
        channel.name, channel.group, channel.unit, len(values), channel.dt_s, low, high, mean
    )


def open_recording(path: str | Path, options: ReadOptions | None = None) -> Recording:
    """In a folder of runs, each channel's group is the name of its case."""
    path = Path(path)
    if not path.is_dir():
        return read_recording(path, options)
    return replace(joined(open_runs(path, options)), source=str(path))


def joined(runs: Sequence[Run]) -> Recording:
    channels = tuple(channel for run in runs for channel in run.recording.channels)
    warnings = (f"{run.folder.name}: {text}" for run in runs for text in run.recording.warnings)
    folder = runs[0].folder
    return Recording(str(folder.parent if runs[1:] else folder), channels, tuple(warnings))


def open_runs(folder: Path, options: ReadOptions | None = None) -> list[Run]:
    if options not in (None, ReadOptions()):
        raise InputError(f"{folder}: a run knows its own rate and units; drop the reading options")
    if found := run_folders(folder):
        return [load_run(run) for run in found]
    studies = sorted({manifest.parent.parent.name for manifest in folder.glob("*/*/manifest.json")})
    remedy = f"choose one of its studies: {', '.join(studies)}" if studies else "it has no manifest"
    raise InputError(f"{folder}: this folder is neither a run nor a study; {remedy}")


def select(recording: Recording, names: Sequence[str]) -> Recording:
    """The channels with these names, each bare or as `group/name`; all of them for no names."""
    known = list(dict.fromkeys(channel.name for channel in recording.channels))
    chosen: list[Channel] = []
    for name in names:
        found = [c for c in recording.channels if name in (c.name, f"{c.group}/{c.name}")]
        if not found:
            raise InputError(f"{recording.source}: no channel {name!r}; {suggestion(name, known)}")
        chosen += [channel for channel in found if channel not in chosen]
    return replace(recording, channels=tuple(chosen)) if names else recording
