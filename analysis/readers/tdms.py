"""NI TDMS files, through npTDMS."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from nptdms import TdmsFile
from nptdms.types import TimeStamp

from analysis.readers import limits
from analysis.readers.guard import captured_log
from analysis.readers.options import ReadOptions
from analysis.readers.timebase import TimeBase, is_time_name, rises, time_base
from analysis.readers.titles import split_title
from analysis.readers.units import seconds_per
from analysis.records import Floats
from analysis.streams import LazyValues, Signal, Values

_BOOKKEEPING = "knitrig_checksum"
_LONGEST_BLOCK = 2**21  # samples
_Fetch = Callable[[Any], Values]


def read_channels(path: Path, options: ReadOptions, notes: list[str]) -> list[Signal]:
    # Given a stream, npTDMS ignores the index file, which is stale after a crash.
    with captured_log("nptdms") as log, path.open("rb") as stream:
        listed = TdmsFile.read_metadata(stream)
        limits.require_values(sum(len(c) for group in listed.groups() for c in group.channels()))
        stream.seek(0)
        return _channels(TdmsFile.read(stream), _whole, options, log, notes)


def stream_channels(stream: BinaryIO, options: ReadOptions, notes: list[str]) -> list[Signal]:
    with captured_log("nptdms") as log:
        file = TdmsFile.open(stream)
        # npTDMS reads a whole block for any sample in it, and has no public word for their size.
        parts = (part for segment in file._reader._segments for part in segment.ordered_objects)
        unbroken = {part.path for part in parts if part.number_values > _LONGEST_BLOCK}
        held: dict[str, Any] = {}

        def read(source: Any, start: int, stop: int) -> Any:
            if source.path not in unbroken:
                return source.read_data(start, stop - start)
            if source.path not in held:
                held.clear()
                held[source.path] = source[:]
            return held[source.path][start:stop]

        return _channels(file, lambda s: LazyValues(len(s), partial(read, s)), options, log, notes)


def _whole(source: Any) -> Floats:
    return np.asarray(source[:], dtype=float)


def _channels(
    file: Any, fetch: _Fetch, options: ReadOptions, log: list[str], notes: list[str]
) -> list[Signal]:
    if file.file_status.incomplete_final_segment or any("ersion" not in m for m in log):
        notes.append("the file is cut short; the samples before the cut were read")
    return [c for g in file.groups() for c in _group_channels(g, fetch, options, log, notes)]


def _group_channels(
    group: Any, fetch: _Fetch, options: ReadOptions, log: list[str], notes: list[str]
) -> list[Signal]:
    sources = [source for source in group.channels() if _BOOKKEEPING not in source.properties]
    clock, track = _time_track(sources, options, notes)
    channels = []
    for source in sources:
        if source is clock or not _is_readable(source, log, notes):
            continue
        base = _waveform_base(source.properties, notes)
        if clock is not None and len(source) <= len(clock) and base.dt_s in (None, 1.0):
            base = track
        unit = source.properties.get("unit_string") or source.properties.get("NI_UnitDescription")
        values = fetch(source) if len(source) else np.empty(0)
        channels.append(base.signal(source.name, values, str(unit) if unit else None, group.name))
    return channels


def _is_readable(source: Any, log: list[str], notes: list[str]) -> bool:
    said = len(log)
    try:
        values = source.read_data(0, 1)
        # For a scaling that it does not know, npTDMS logs a line and returns raw counts.
        problem = log[said] if len(log) > said else None
    except (KeyError, ValueError, IndexError, TypeError, RecursionError) as error:
        problem = f"{type(error).__name__}: {error}"
    if problem:
        notes.append(f"{source.name!r} is left out: its scaling cannot be applied ({problem})")
        return False
    if len(values) and values.dtype.kind not in "fiub":
        notes.append(f"{source.name!r} is left out: it does not hold real numbers")
        return False
    return True


def _waveform_base(properties: dict[str, Any], notes: list[str]) -> TimeBase:
    step = float(properties.get("wf_increment", 0))
    unit = properties.get("wf_xunit_string") or "s"
    factor = seconds_per(unit)
    if factor is None:
        notes.append(f"the X axis is in {unit}, not time")
    if factor is None or not 0 < step < np.inf:
        return TimeBase()
    if step * factor == 1:
        notes.append("the interval of 1 s may be only LabVIEW's default; if so, give --rate")
    return TimeBase(step * factor, float(properties.get("wf_start_offset", 0)) * factor)


def _time_track(sources: list[Any], options: ReadOptions, notes: list[str]) -> tuple[Any, TimeBase]:
    """The channel that holds the times of its group, where waveform properties do not."""
    if len(sources) < 2 or all(s.properties.get("wf_increment", 1) != 1 for s in sources):
        return None, TimeBase()
    for source in sources:
        title = split_title(source.name)
        if len(source) > 1 and source.data_type is TimeStamp:
            times, factor = (source[:] - source[0]) / np.timedelta64(1, "s"), 1.0
        elif is_time_name(title.name) and _is_readable(source, [], []):
            times = _whole(source)
            unit = options.time_unit or source.properties.get("unit_string") or title.unit
            factor = seconds_per(unit or ("s" if len(title.name) > 2 else "")) or 0.0
            if factor and not unit:
                notes.append(f"{source.name!r} was read as seconds; if wrong, give --time-unit")
        else:
            continue
        if factor and rises(times):
            return source, time_base(times, factor, notes)
    return None, TimeBase()
