"""Blocks on their way from the DAQ to the recorder."""

from collections.abc import Sequence

import numpy as np

from drivers import Daq
from drivers.interfaces import Block
from rig.files.wiring import StandChannel
from rig.recording.recorder import Recorder


class Acquisition:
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
        self._daq, self._block_samples = daq, max(1, round(block_s * rate_hz))

    @property
    def time_s(self) -> float:
        return self.recorder.samples / self.rate_hz

    def read(self) -> None:
        """Take the next block, or all that has piled up."""
        self.block = self._daq.read(max(self._block_samples, self._daq.backlog()))
        self.recorder.add(self.block)

    def latest(self, name: str) -> Block:
        return np.asarray(self.block[[channel.name for channel in self.channels].index(name)])
