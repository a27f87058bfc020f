"""GSV value frames: 0xAA, header, status, big-endian values, 0x85. They have no checksum."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from drivers.interfaces import Block

START, END = 0xAA, 0x85
_KINDS = {1: "int16", 2: "int24", 3: "float32"}
# The overload bit and the six-axis sensor's error bit.
_OVERLOAD = 0b11
# Integers reach 5 % beyond the input range.
_HEADROOM = 1.05
_LONGEST_DAMAGE_FRAMES = 16


@dataclass(frozen=True)
class Layout:
    channels: int
    type_code: int

    @classmethod
    def of(cls, head: bytes) -> Self | None:
        """From a frame's first three bytes, if they are those of a value frame."""
        if head[0] == START and head[1] >> 4 == 0b0001 and head[2] >> 4 in (0x9, 0xA, 0xB):
            return cls((head[1] & 0x0F) + 1, head[2] >> 4 & 0b111)
        return None

    @property
    def kind(self) -> str:
        return _KINDS[self.type_code]

    @property
    def size(self) -> int:
        return 4 + self.channels * (self.type_code + 1)

    def decode(self, frames: bytes, signed: bool) -> tuple[Block, NDArray[np.bool_]]:
        """The readings of whole frames, shaped (channels, frames), and their overload flags."""
        rows = np.frombuffer(frames, np.uint8).reshape(-1, self.size)
        width = self.type_code + 1
        words = np.zeros((len(rows), self.channels, 4), np.uint8)
        words[..., :width] = rows[:, 3:-1].reshape(-1, self.channels, width)
        if self.kind == "float32":
            with np.errstate(invalid="ignore"):  # damage can spell a signalling NaN
                readings = words.view(">f4").astype(np.float64)
        else:
            if not signed:
                words[..., 0] ^= 0x80
            readings = words.view(">i4").astype(np.float64) * (_HEADROOM / 2**31)
        return readings[..., 0].T, rows[:, 2] & _OVERLOAD != 0


class ValueParser:
    """Cuts a stream, which begins with a frame, into frames of one layout.

    Damage whose length is that of whole frames, give or take one byte, becomes as many frames of
    NaN. After any other damage the count is unknown: `failure` is set and nothing more comes.
    """

    def __init__(self, layout: Layout, signed: bool) -> None:
        self._layout, self._signed = layout, signed
        status = 0x80 | layout.type_code << 4
        marks = (START, 0x0F + layout.channels, status, status | 0x0F, layout.size - 4, END)
        pattern = rb"(?:\x%02x\x%02x[\x%02x-\x%02x].{%d}\x%02x)+" % marks
        self._run = re.compile(pattern, re.DOTALL)
        self._pending = b""
        self.damaged_frames = 0
        self.failure: str | None = None

    def feed(self, data: bytes) -> tuple[Block, NDArray[np.bool_]]:
        """The frames that `data` completes, as `Layout.decode` gives them."""
        size, frames, used = self._layout.size, bytearray(), 0
        holes: list[int] = []
        pending = b"" if self.failure else self._pending + data
        for run in self._run.finditer(pending):
            skipped = run.start() - used
            count = round(skipped / size)
            if abs(skipped - count * size) > 1 or count > _LONGEST_DAMAGE_FRAMES:
                self.failure = f"{skipped} damaged bytes leave the count of frames unknown"
                break
            holes += range(len(frames) // size, len(frames) // size + count)
            frames += bytes(count * size) + run.group()
            used = run.end()
        self._pending = pending[used:]
        if not self.failure and len(self._pending) > (_LONGEST_DAMAGE_FRAMES + 1) * size:
            self.failure = f"{len(self._pending)} bytes in a row hold no frame"
        readings, overloaded = self._layout.decode(bytes(frames), self._signed)
        readings[:, holes] = np.nan
        self.damaged_frames += len(holes)
        return readings, overloaded
