"""The append-only files of a run folder. Every write is synced."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO

from analysis.machine import ChannelSpec
from analysis.runs.blocks import BlockEncoder, Samples, sample_file_name

# Readers hold one file in memory, and open a file of many segments slowly.
_FILE_BYTES, _FILE_BLOCKS = 64_000_000, 2400


class SampleFiles:
    def __init__(self, folder: Path, specs: Sequence[ChannelSpec], rate_hz: float) -> None:
        self._folder, self._specs, self._rate_hz = folder, specs, rate_hz
        self._open: tuple[BinaryIO, BlockEncoder] | None = None
        self._files = self._blocks = self._samples = 0

    def write(self, block: Samples) -> None:
        if self._open is None:
            self._files, self._blocks = self._files + 1, 0
            path = self._folder / sample_file_name(self._files)
            encoder = BlockEncoder(self._specs, self._rate_hz, self._samples)
            self._open = path.open("xb", buffering=0), encoder
        file, encoder = self._open
        append(file, *encoder.encode(block))
        self._blocks, self._samples = self._blocks + 1, self._samples + block.shape[1]
        if file.tell() >= _FILE_BYTES or self._blocks >= _FILE_BLOCKS:
            self.close()

    def close(self) -> None:
        if self._open:
            self._open[0].close()
            self._open = None


class EventFile:
    """Lines that the disk refuses are kept, and tried again with the next."""

    def __init__(self, path: Path) -> None:
        self._path, self._unwritten, self._written_bytes = path, b"", 0

    def write(self, line: bytes) -> None:
        self._unwritten += line
        with self._path.open("ab", buffering=0) as file:
            append(file, self._unwritten[file.tell() - self._written_bytes :])
            self._unwritten, self._written_bytes = b"", file.tell()


def append(file: BinaryIO, *parts: bytes | memoryview) -> None:
    for part in parts:
        rest = memoryview(part)
        while rest:
            rest = rest[file.write(rest) :]
    os.fsync(file.fileno())
