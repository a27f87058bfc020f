"""Samples and events on their way to disk, written by a thread that acquisition never waits for."""

import json
import os
import queue
import threading
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from analysis.machine import ChannelSpec
from analysis.runs.blocks import BlockEncoder, Samples, sample_file_name
from analysis.runs.manifest import EVENTS_FILE
from drivers.interfaces import Block

_BLOCK_S = 0.05
_QUEUED_BLOCKS = 200
# Readers hold one file in memory, and open a file of many segments slowly.
_FILE_BYTES, _FILE_BLOCKS = 64_000_000, 2400


class RecordingError(Exception):
    """Samples could not be stored."""


class Recorder:
    def __init__(
        self, folder: Path, specs: Sequence[ChannelSpec], rate_hz: float, patience_s: float = 0.0
    ) -> None:
        """`patience_s` is how long a full queue may be waited for. Only a clock that stands
        still meanwhile can afford any."""
        self._folder, self._specs, self._rate_hz = folder, specs, rate_hz
        self._patience_s = patience_s
        self._gathered: list[Block] = []
        self._gathered_samples = 0
        self._queue: queue.SimpleQueue[Samples | bytes | None] = queue.SimpleQueue()
        self._room = threading.Semaphore(_QUEUED_BLOCKS)
        self._failure: str | None = None
        self._thread = threading.Thread(target=self._write_all, name="recorder", daemon=True)
        self._thread.start()

    def add(self, block: Block) -> None:
        self._gathered.append(block)
        self._gathered_samples += block.shape[1]
        if self._gathered_samples >= _BLOCK_S * self._rate_hz:
            self._hand_over(self._patience_s)
        if self._failure:
            raise RecordingError(self._failure)

    def log(self, event: dict[str, Any]) -> None:
        self._queue.put(json.dumps(event, ensure_ascii=False).encode("utf-8", "replace") + b"\n")

    def close(self) -> str | None:
        """Finish writing. Returns why samples were lost, if any were."""
        if self._gathered:
            self._hand_over(patience_s=10.0)
        self._queue.put(None)
        self._thread.join(timeout=30.0)
        return "the disk does not respond" if self._thread.is_alive() else self._failure

    def _hand_over(self, patience_s: float) -> None:
        block = np.hstack(self._gathered).astype(np.float32)
        self._gathered, self._gathered_samples = [], 0
        if self._failure:
            return
        if self._room.acquire(timeout=patience_s):
            self._queue.put(block)
        else:
            self._failure = f"the disk is too slow: {_QUEUED_BLOCKS * _BLOCK_S:g} s wait unwritten"

    def _write_all(self) -> None:
        with ExitStack() as files:
            samples = _SampleFiles(self._folder, self._specs, self._rate_hz)
            files.callback(samples.close)
            events: BinaryIO | None = None
            while (item := self._queue.get()) is not None:
                try:
                    if isinstance(item, bytes):
                        path = self._folder / EVENTS_FILE
                        events = events or files.enter_context(path.open("ab", buffering=0))
                        _append(events, item)
                    else:
                        self._room.release()
                        samples.write(item)
                except OSError as error:
                    self._failure = self._failure or f"cannot write the run: {error.strerror}"


class _SampleFiles:
    def __init__(self, folder: Path, specs: Sequence[ChannelSpec], rate_hz: float) -> None:
        self._folder, self._specs, self._rate_hz = folder, specs, rate_hz
        self._open: tuple[BinaryIO, BlockEncoder] | None = None
        self._files = self._blocks = self._samples = 0

    def write(self, block: Samples) -> None:
        first_sample, self._samples = self._samples, self._samples + block.shape[1]
        if self._open is None:
            self._files, self._blocks = self._files + 1, 0
            path = self._folder / sample_file_name(self._files)
            encoder = BlockEncoder(self._specs, self._rate_hz, first_sample)
            self._open = path.open("xb", buffering=0), encoder
        file, encoder = self._open
        try:
            _append(file, encoder.encode(block))
        except OSError:
            self.close()  # nothing after a torn block could be read back
            raise
        self._blocks += 1
        if file.tell() >= _FILE_BYTES or self._blocks >= _FILE_BLOCKS:
            self.close()

    def close(self) -> None:
        if self._open:
            self._open[0].close()
            self._open = None


def _append(file: BinaryIO, data: bytes) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]
    os.fsync(file.fileno())
