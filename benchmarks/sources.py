"""A source of samples that costs next to nothing, so that what follows it can be timed."""

import time
from collections.abc import Sequence

import numpy as np

from drivers import DeviceError
from drivers.interfaces import Block

# A prime, so that no block length or picture falls in step with it.
_PERIOD = 100_003


class NoiseDaq:
    """A `drivers.Daq` on the wall clock. Like a real one, it holds `buffer_s` of samples and fails
    once one of them has been overwritten. `most_backlog_s` says how near it came to that."""

    def __init__(self, sd: float = 1.0, buffer_s: float = 1.0, seed: int = 0) -> None:
        self.taken, self.most_backlog_s = 0, 0.0
        self._sd, self._buffer_s, self._seed = sd, buffer_s, seed

    def start(self, channels: Sequence[str], rate_hz: float) -> float:
        shape = (len(channels), _PERIOD)
        self._noise = np.random.default_rng(self._seed).normal(0, self._sd, shape)
        self.taken, self._rate_hz, self._began_s = 0, rate_hz, time.perf_counter()
        return rate_hz

    def delay_s(self, channel: str) -> float:
        return 0.0

    def backlog(self) -> int:
        return int((time.perf_counter() - self._began_s) * self._rate_hz) - self.taken

    def read(self, samples: int) -> Block:
        waiting = self.backlog()
        self.most_backlog_s = max(self.most_backlog_s, waiting / self._rate_hz)
        if waiting > self._buffer_s * self._rate_hz:
            raise DeviceError(f"noise source: samples were lost, as {waiting} waited to be read")
        time.sleep(max(0, samples - waiting) / self._rate_hz)
        self.taken += samples
        return self.samples(self.taken - samples, self.taken)

    def samples(self, first: int, end: int) -> Block:
        """What it gives under these numbers, to check a recording against."""
        return self._noise.take(np.arange(first, end) % _PERIOD, axis=1)

    def close(self) -> None:
        """There is nothing to release."""
