"""ASAM MDF files, through asammdf."""

import contextlib
import gc
import io
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.readers import limits
from analysis.readers.guard import captured_log, import_extra
from analysis.readers.options import ReadOptions
from analysis.readers.timebase import TimeBase, rises, time_base
from analysis.readers.units import seconds_per
from analysis.records import Channel

_TIME_SYNC = (0, 1)
_IMPOSSIBLE_STEP_S = 1e5


def read_channels(path: Path, options: ReadOptions, notes: list[str]) -> list[Channel]:
    asammdf = import_extra("asammdf")
    with path.open("rb") as stream:
        if stream.read(7) == b"UnFinMF":
            notes.append("the recorder did not close the file; its last samples may be missing")
    with captured_log("asammdf"), _silenced(), _opened(asammdf, path) as file:
        sizes = (group.channel_group.cycles_nr * len(group.channels) for group in file.groups)
        limits.require_values(sum(sizes))
        groups = range(len(file.groups))
        return [c for index in groups for c in _group_channels(file, index, options, notes)]


@contextlib.contextmanager
def _silenced() -> Iterator[None]:
    """On a damaged file asammdf prints its state, and its half-built reader fails in __del__."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            yield
    finally:
        sys.unraisablehook = hook


def _opened(asammdf: Any, path: Path) -> Any:
    try:
        return asammdf.MDF(path, process_bus_logging=False)
    except Exception as error:
        detail = str(error).partition("\n")[0][:160]
    gc.collect()  # releases the half-built reader, and with it the file
    raise InputError(f"damaged, cut short or not an MDF file ({detail})")


def _group_channels(file: Any, index: int, options: ReadOptions, notes: list[str]) -> list[Channel]:
    group, master = file.groups[index], file.masters_db.get(index)
    label = getattr(group.channel_group, "acq_name", "") or f"group {index + 1}"
    promised = group.channel_group.cycles_nr
    base = TimeBase() if master is None else _time_base(file, index, master, options, notes)
    channels = []
    for place, source in enumerate(group.channels):
        if place == master:
            continue
        wanted = [(None, index, place)]
        (signal,) = file.select(wanted, ignore_value2text_conversions=True, validate=False)
        if signal.samples.dtype.kind not in "fiub" or signal.samples.ndim != 1:
            notes.append(f"{source.name!r} is left out: it does not hold real numbers")
            continue
        values = np.array(signal.samples, dtype=float)
        if signal.invalidation_bits is not None:
            values[np.asarray(signal.invalidation_bits, dtype=bool)] = np.nan
        if len(values) < promised:
            notes.append(f"the file is cut short: {len(values)} of {promised} samples were read")
        name = label if len(file.groups) > 1 else None
        channels.append(base.channel(source.name, values, signal.unit or None, name))
    return channels


def _time_base(
    file: Any, index: int, master: int, options: ReadOptions, notes: list[str]
) -> TimeBase:
    source = file.groups[index].channels[master]
    if getattr(source, "sync_type", 1) not in _TIME_SYNC:
        notes.append(f"the master channel {source.name!r} is not a time")
        return TimeBase()
    times = np.asarray(file.get_master(index), dtype=float)
    if not rises(times):
        return TimeBase()
    factor = seconds_per(options.time_unit or source.unit) or 1.0
    if options.time_unit is None and np.median(np.diff(times)) * factor > _IMPOSSIBLE_STEP_S:
        notes.append(
            f"in seconds, {source.name!r} would put days between samples, so it was read as "
            "nanoseconds; if wrong, give --time-unit"
        )
        factor = 1e-9
    return time_base(times, factor, notes)
