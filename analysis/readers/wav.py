"""WAV files, as fractions of full scale."""

import io
import struct
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from analysis.errors import InputError
from analysis.readers import limits
from analysis.readers.options import ReadOptions
from analysis.records import Channel


def read_channels(path: Path, options: ReadOptions, notes: list[str]) -> list[Channel]:
    limits.require_values(path.stat().st_size // 4)
    rate_hz, samples = wavfile.read(io.BytesIO(_whole_frames(path.read_bytes(), notes)))
    limits.require_values(samples.size)
    if not samples.size:
        return []
    tracks = samples.reshape(len(samples), -1).T
    limits.require_columns(len(tracks))
    # SciPy puts 24-bit samples in the top of 32; 8-bit ones are unsigned.
    full_scale = 1.0 if samples.dtype.kind == "f" else 2.0 ** (8 * samples.dtype.itemsize - 1)
    zero = full_scale if samples.dtype.kind == "u" else 0.0
    if options.scale is None:
        notes.append("WAV values are fractions of full scale; --scale and --unit calibrate them")
    dt_s = 1 / rate_hz if rate_hz else None
    return [
        Channel(f"channel {number}", (np.asarray(track, float) - zero) / full_scale, dt_s=dt_s)
        for number, track in enumerate(tracks, 1)
    ]


def _whole_frames(data: bytes, notes: list[str]) -> bytes:
    """A recorder that dies leaves wrong sizes in the header, and perhaps half a frame."""
    if data.startswith(b"RF64"):
        if struct.unpack_from("<Q", data, 20)[0] + 8 > len(data):
            notes.append("the file is cut short; the samples before the cut were read")
        return data
    order = ">" if data.startswith(b"RIFX") else "<"
    at, frame_bytes = 12, 1
    while at + 8 <= len(data):
        name, size = struct.unpack_from(f"{order}4sI", data, at)
        at += 8
        if name == b"fmt ":
            frame_bytes = max(1, struct.unpack_from(f"{order}H", data, at + 12)[0])
        elif name == b"data":
            held = len(data) - at
            if 0 < size <= held:
                return data
            notes.append("the file is cut short or was not closed; the samples it holds were read")
            held -= held % frame_bytes
            total, size_field = (struct.pack(f"{order}I", n) for n in (at - 8 + held, held))
            return data[:4] + total + data[8 : at - 4] + size_field + data[at : at + held]
        at += size + size % 2
    raise InputError("the WAV file is cut short before its samples")
