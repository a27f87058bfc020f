"""MAT files: tells signals, time axes and settings apart among the variables."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.readers import limits
from analysis.readers.matvariables import read_variables
from analysis.readers.options import ReadOptions
from analysis.readers.settings import Settings, find_settings
from analysis.readers.timebase import TimeBase, is_time_name, rises, time_base
from analysis.readers.units import seconds_per
from analysis.records import Channel, Floats


def read_channels(path: Path, options: ReadOptions, notes: list[str]) -> list[Channel]:
    variables = read_variables(path, notes)
    arrays = {n: v for n, v in variables.items() if not isinstance(v, str) and v.size}
    real = {n: v for n, v in arrays.items() if v.dtype.kind in "fiub" and v.ndim <= 2}
    times = {
        name: np.asarray(values, float)
        for name, values in real.items()
        if values.ndim == 1 and is_time_name(_leaf(name)) and rises(np.asarray(values, float))
    }
    # The first rising vector of a structure is its axis; a later one may be a ramp.
    axes = {(_parent(name), len(times[name])): name for name in reversed(times)}
    signals = {n: v for n, v in real.items() if v.size > 1 and n not in axes.values()}
    axis_of = {name: _axis(name, values.shape, axes) for name, values in signals.items()}
    # Beside signals with a time axis, arrays that do not fit one are spectra and the like.
    if any(axis_of.values()):
        signals = {name: values for name, values in signals.items() if axis_of[name]}
    unused = [n for n in arrays if n not in signals and n not in times and not _is_scalar(real, n)]
    if unused:
        notes.append(f"not signals in time, and left out: {', '.join(unused[:20])}")
    channels = []
    for name, values in signals.items():
        settings, axis = _settings(variables, name), axis_of[name]
        base = TimeBase(settings.interval_s(), settings.start_s())
        if axis:
            base = _axis_base(axis, times[axis], settings, options, notes)
        for label, column in _columns(name, values, len(times[axis]) if axis else None):
            channels.append(base.channel(label, column, settings.text("unit")))
    return channels


def _is_scalar(real: dict[str, NDArray[Any]], name: str) -> bool:
    return name in real and real[name].size == 1


def _parent(name: str) -> str:
    return name.rpartition(".")[0]


def _leaf(name: str) -> str:
    return re.sub(r"^tout$", "t", name.rpartition(".")[2])


def _axis(name: str, shape: tuple[int, ...], axes: dict[tuple[str, int], str]) -> str | None:
    """The time vector of the same length in the nearest structure around a variable."""
    while name:
        name = _parent(name)
        for length in shape:
            if (name, length) in axes:
                return axes[name, length]
    return None


def _settings(variables: dict[str, NDArray[Any] | str], name: str) -> Settings:
    found: dict[str, list[str]] = {}
    for scope in ("", _parent(name)):
        rows = [
            [_leaf(key), value if isinstance(value, str) else str(value.item())]
            for key, value in variables.items()
            if _parent(key) == scope and (isinstance(value, str) or value.size == 1)
        ]
        found |= find_settings(rows).found
    return Settings(found)


def _axis_base(
    name: str, times: Floats, settings: Settings, options: ReadOptions, notes: list[str]
) -> TimeBase:
    unit = options.time_unit or settings.text("time_unit") or name.rpartition("_")[2]
    factor = seconds_per(unit)
    stated_s, times_s = settings.interval_s(), times * (factor or 1.0)
    # An axis summed in single precision drifts, while the stated interval is exact.
    if stated_s and np.allclose(np.diff(times_s), stated_s, rtol=0.01, atol=0):
        return TimeBase(stated_s, float(times_s[0]))
    if factor is None:
        notes.append(f"{name!r} has no unit and was read as seconds; if wrong, give --time-unit")
    return time_base(times, factor or 1.0, notes)


def _columns(name: str, values: NDArray[Any], length: int | None) -> list[tuple[str, Floats]]:
    """A matrix holds one signal along each of its longer sides, named as MATLAB indexes it."""
    if values.ndim == 1:
        return [(name, np.asarray(values, float))]
    in_columns = len(values) == (length or max(values.shape))
    signals = values.T if in_columns else values
    limits.require_columns(len(signals))
    label = "{}(:,{})" if in_columns else "{}({},:)"
    return [(label.format(name, n), np.array(row, float)) for n, row in enumerate(signals, 1)]
