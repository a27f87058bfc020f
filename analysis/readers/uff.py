"""Universal files: the time responses among their data sets 58 and 58b."""

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.readers import limits
from analysis.readers.encoding import to_utf8
from analysis.readers.guard import import_extra
from analysis.readers.options import ReadOptions
from analysis.readers.timebase import TimeBase, rises, time_base
from analysis.readers.titles import clean_unit
from analysis.readers.units import seconds_per
from analysis.records import Channel

_DELIMITER = b"    -1"
_BINARY_SET = re.compile(rb"\n {4}58[bB]")
_UNKNOWN, _TIME_RESPONSE, _TIME_AXIS = 0, 1, 17


def read_channels(path: Path, options: ReadOptions, notes: list[str]) -> list[Channel]:
    pyuff = import_extra("pyuff")
    limits.require_at_most(path.stat().st_size, limits.MAX_TEXT_BYTES, "bytes")
    data = path.read_bytes()
    if not _BINARY_SET.search(data):
        data = to_utf8(data, options.encoding, notes)
    channels = []
    # pyuff takes only a path, reads only UTF-8 and skips a set that has no end.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "copy.uff"
        copy.write_bytes(_closed(data, notes))
        file = pyuff.UFF(str(copy))
        indices = [index for index, kind in enumerate(file.get_set_types()) if kind == 58]
        if not indices:
            raise InputError("is not a universal file with a data set 58")
        for index in indices:
            try:
                found = file.read_sets(index)
            except Exception:  # pyuff raises nothing more specific
                notes.append(f"data set {index + 1} is damaged or cut short and is left out")
                continue
            if channel := _channel(found, index, options, notes):
                channels.append(channel)
    return channels


def _closed(data: bytes, notes: list[str]) -> bytes:
    if data.rstrip().endswith(_DELIMITER):
        return data.rstrip() + b"\n"
    notes.append("the file is cut short; the samples before the cut were read")
    if not _BINARY_SET.search(data, max(0, data.rfind(_DELIMITER))):
        data = data[: data.rfind(b"\n") + 1]
    return data + _DELIMITER + b"\n"


def _channel(
    found: dict[str, Any], index: int, options: ReadOptions, notes: list[str]
) -> Channel | None:
    name = clean_unit(found["id1"]) or clean_unit(found["rsp_ent_name"]) or f"set {index + 1}"
    kind, axis = found["func_type"], found["abscissa_spec_data_type"]
    is_time = (
        axis == _TIME_AXIS if kind == _UNKNOWN and axis else kind in (_UNKNOWN, _TIME_RESPONSE)
    )
    if not is_time or np.iscomplexobj(found["data"]):
        notes.append(f"{name!r} is not a time response and is left out")
        return None
    # Writers pad the last line with zeros.
    values = np.asarray(found["data"], float)[: found["num_pts"] or None]
    if len(values) < found["num_pts"]:
        notes.append(f"{name!r} is cut short: {len(values)} of {found['num_pts']} samples")
    factor = seconds_per(options.time_unit or found["abscissa_axis_units_lab"]) or 1.0
    times, base = np.asarray(found["x"], float)[: len(values)], TimeBase()
    if found["abscissa_spacing"] and found["abscissa_inc"] > 0:
        base = TimeBase(found["abscissa_inc"] * factor, found["abscissa_min"] * factor)
    elif rises(times):
        base = time_base(times, factor, notes)
    return base.channel(name, values, clean_unit(found["ordinate_axis_units_lab"]))
