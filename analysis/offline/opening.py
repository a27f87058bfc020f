"""A path as channels, whether it is a data file, a run or a study."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from analysis.errors import InputError
from analysis.readers import ReadOptions, read_recording, stream_recording
from analysis.records import Recording
from analysis.runs import Run, load_run, run_folders
from analysis.streams import Signal, StreamedRecording, chunks
from analysis.userfiles import suggestion

_Recording = TypeVar("_Recording", bound=Recording | StreamedRecording)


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


def describe(channel: Signal) -> Description:
    count, total, low, high = 0, 0.0, math.inf, -math.inf
    for part in chunks(channel.values):
        if len(values := part[np.isfinite(part)].astype(np.float64)):
            count, total = count + len(values), total + float(values.sum())
            low, high = min(low, float(values.min())), max(high, float(values.max()))
    levels = (low, high, total / count) if count else (None, None, None)
    return Description(channel.name, channel.group, channel.unit, count, channel.dt_s, *levels)


def open_streamed(
    path: str | Path, options: ReadOptions | None = None
) -> AbstractContextManager[Recording | StreamedRecording]:
    """As `open_recording`, but a file that can be streamed is."""
    if Path(path).is_dir():
        return nullcontext(open_recording(path, options))
    return stream_recording(path, options)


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


def select(recording: _Recording, names: Sequence[str]) -> _Recording:
    """The channels with these names, each bare or as `group/name`; all of them for no names."""
    known = list(dict.fromkeys(channel.name for channel in recording.channels))
    chosen: list[Any] = []
    for name in names:
        found = [c for c in recording.channels if name in (c.name, f"{c.group}/{c.name}")]
        if not found:
            raise InputError(f"{recording.source}: no channel {name!r}; {suggestion(name, known)}")
        chosen += [channel for channel in found if channel not in chosen]
    return replace(recording, channels=tuple(chosen)) if names else recording
