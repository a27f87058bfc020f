"""WAV files, as fractions of full scale."""

import io
import struct
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray
from scipy.io import wavfile

from analysis.errors import InputError
from analysis.readers import limits
from analysis.readers.options import ReadOptions
from analysis.records import Floats
from analysis.streams import LazyValues, Signal, Stream, with_values

_PIECE_BYTES = 16 << 20


@dataclass(frozen=True)
class _Frames:
    """`form` is the content of the format chunk, and `order` the byte order as struct writes it."""

    file: BinaryIO
    order: str
    form: bytes
    offset: int
    frame_bytes: int
    count: int

    def decoded(self, start: int, stop: int) -> tuple[int, NDArray[Any]]:
        """The rate, and a row for each frame. SciPy gets these frames as a file of their own."""

        def chunk(name: bytes, content: bytes) -> bytes:
            size = struct.pack(f"{self.order}I", len(content))
            return b"".join([name, size, content, bytes(len(content) % 2)])

        self.file.seek(self.offset + start * self.frame_bytes)
        data = self.file.read((stop - start) * self.frame_bytes)
        body = b"WAVE" + chunk(b"fmt ", self.form) + chunk(b"data", data)
        riff = chunk(b"RIFX" if self.order == ">" else b"RIFF", body)
        rate_hz, samples = wavfile.read(io.BytesIO(riff))
        return rate_hz, samples.reshape(stop - start, -1)

    def fractions(self, tracks: int | slice, start: int, stop: int) -> Floats:
        step = _PIECE_BYTES // self.frame_bytes
        pieces = (self.decoded(at, min(at + step, stop))[1] for at in range(start, stop, step))
        samples = np.concatenate([piece.T[tracks].copy() for piece in pieces], axis=-1)
        # SciPy puts 24-bit samples in the top of 32; 8-bit ones are unsigned.
        full_scale = 1.0 if samples.dtype.kind == "f" else 2.0 ** (8 * samples.dtype.itemsize - 1)
        values = np.multiply(samples, 1 / full_scale, dtype=np.float64)
        return np.asarray(values - 1 if samples.dtype.kind == "u" else values)


def read_channels(path: Path, options: ReadOptions, notes: list[str]) -> list[Signal]:
    with path.open("rb") as file:
        frames = _find_frames(file, notes)
        tracks = _tracks(frames, options, notes)
        limits.require_values(frames.count * len(tracks))
        rows = frames.fractions(slice(None), 0, frames.count) if tracks else ()
        return [with_values(track, row) for track, row in zip(tracks, rows, strict=True)]


def stream_channels(file: BinaryIO, options: ReadOptions, notes: list[str]) -> list[Stream]:
    return _tracks(_find_frames(file, notes), options, notes)


def _tracks(frames: _Frames, options: ReadOptions, notes: list[str]) -> list[Stream]:
    if not frames.count:
        return []
    rate_hz, (frame,) = frames.decoded(0, 1)
    limits.require_columns(len(frame))
    if options.scale is None:
        notes.append("WAV values are fractions of full scale; --scale and --unit calibrate them")
    dt_s = 1 / rate_hz if rate_hz else None
    tracks = (LazyValues(frames.count, partial(frames.fractions, at)) for at in range(len(frame)))
    return [Stream(f"channel {number}", track, dt_s=dt_s) for number, track in enumerate(tracks, 1)]


def _find_frames(file: BinaryIO, notes: list[str]) -> _Frames:
    """A recorder that dies leaves wrong sizes in the header, and perhaps half a frame."""
    order = ">" if file.read(4) == b"RIFX" else "<"
    at, end, form, long_size = 12, file.seek(0, io.SEEK_END), b"", None
    while at + 8 <= end:
        file.seek(at)
        name, size = struct.unpack(f"{order}4sI", file.read(8))
        at += 8
        if name == b"fmt ":
            form = file.read(min(size, end - at))
        elif name == b"ds64":  # RF64 keeps its sizes here
            (long_size,) = struct.unpack("<8xQ", file.read(16))
        elif name == b"data":
            size = size if long_size is None else long_size
            if not 0 < size <= end - at:
                size = end - at
                notes.append(
                    "the file is cut short or was not closed; the samples it holds were read"
                )
            frame_bytes = max(1, struct.unpack_from(f"{order}H", form, 12)[0])
            return _Frames(file, order, form, at, frame_bytes, size // frame_bytes)
        at += size + size % 2
    raise InputError("the WAV file is cut short before its samples")
