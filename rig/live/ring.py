"""The latest samples in shared memory. The writer never waits, and takes no lock."""

import ctypes
from typing import Any

import numpy as np

from analysis.runs.blocks import Samples
from drivers.interfaces import Block

RING_SAMPLES = 16_000_000
_RUN, _CLAIMED, _WRITTEN = range(3)


class Ring:
    """Both sides make one on the same two arrays. A reader that falls behind loses samples from
    its picture, and learns so; the run on disk loses none."""

    def __init__(self, counters: Any, samples: Any) -> None:
        self._counters = np.frombuffer(counters, dtype=np.int64)
        self._samples = np.frombuffer(samples, dtype=np.float32)

    @staticmethod
    def allocate(context: Any, samples: int = RING_SAMPLES) -> tuple[Any, Any]:
        return context.RawArray(ctypes.c_int64, 3), context.RawArray(ctypes.c_float, samples)

    def begin(self) -> int:
        """Returns the number of the run that begins."""
        self._counters[_RUN] += 1
        self._counters[_CLAIMED:] = 0
        return int(self._counters[_RUN])

    def write(self, block: Block) -> None:
        rows = self._rows(len(block))
        end = self._counters[_CLAIMED] = int(self._counters[_WRITTEN]) + block.shape[1]
        block = block[:, -rows.shape[1] :]
        at = (end - block.shape[1]) % rows.shape[1]
        head = min(block.shape[1], rows.shape[1] - at)
        rows[:, at : at + head] = block[:, :head]
        rows[:, : block.shape[1] - head] = block[:, head:]
        self._counters[_WRITTEN] = end

    def read(self, run: int, channels: int, since: int) -> tuple[int, Samples]:
        """What is left of the run's samples from `since` on, and the number of the first."""
        rows, end = self._rows(channels), int(self._counters[_WRITTEN])
        first = max(min(since, end), end - rows.shape[1])
        at = first % rows.shape[1]
        head = min(end - first, rows.shape[1] - at)
        block = np.hstack([rows[:, at : at + head], rows[:, : end - first - head]])
        overwritten = max(0, int(self._counters[_CLAIMED]) - rows.shape[1] - first)
        if self._counters[_RUN] != run:
            return since, block[:, :0]
        return min(first + overwritten, end), block[:, overwritten:]

    def _rows(self, channels: int) -> Samples:
        return self._samples[: len(self._samples) // channels * channels].reshape(channels, -1)
