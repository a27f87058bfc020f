"""Blocks on their way from the DAQ to the recorder."""

from collections.abc import Callable, Sequence

import numpy as np

from drivers import Daq
from drivers.interfaces import Block
from rig.files.wiring import StandChannel
from rig.recording.recorder import Recorder

# A wait for rest ends on this much of it.
_ZERO_S = 0.1


class Acquisition:
    """`store` takes each block. `samples` counts those acquired, stored or not."""

    def __init__(
        self,
        daq: Daq,
        channels: Sequence[StandChannel],
        rate_hz: float,
        block_s: float,
        recorder: Recorder,
    ) -> None:
        self.channels, self.rate_hz, self.recorder = list(channels), rate_hz, recorder
        self.block: Block = np.zeros((len(channels), 1))
        self.rows = {channel.name: row for row, channel in enumerate(channels)}
        self.samples = 0
        self.store: Callable[[Block], None] = recorder.add
        self._daq, self._block_samples = daq, max(1, round(block_s * rate_hz))

    @property
    def time_s(self) -> float:
        return self.samples / self.rate_hz

    def read(self) -> None:
        """Take the next block, or all that has piled up."""
        self.block = self._daq.read(max(self._block_samples, self._daq.backlog()))
        self.samples += self.block.shape[1]
        self.store(self.block)
        if self.recorder.watcher:
            self.recorder.watcher.show(self.block)

    def latest(self, name: str) -> Block:
        return np.asarray(self.block[self.rows[name]])

    def mean(self, name: str) -> float:
        return float(self.block[self.rows[name]].sum() / self.block.shape[1])

    def log_zero(self, when: str) -> None:
        """Mark the end of a wait for rest as a zero: "before" or "after" the run, or "asked"."""
        first = max(0, self.recorder.samples - round(_ZERO_S * self.rate_hz))
        self.recorder.log("zero", when=when, first_sample=first)
