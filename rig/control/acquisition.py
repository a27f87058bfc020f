"""The loop that moves blocks from the DAQ to the recorder."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.machine import ChannelSpec
from drivers import Daq
from drivers.interfaces import Block
from rig.recording.recorder import Recorder

# An input is noticed at the end of its block, so this is part of every reaction delay.
_BLOCK_S = 0.004


class Acquisition:
    def __init__(
        self, daq: Daq, specs: Sequence[ChannelSpec], rate_hz: float, recorder: Recorder
    ) -> None:
        self.specs, self.rate_hz = list(specs), rate_hz
        self.samples = 0
        self.block: Block = np.zeros((len(specs), 1))
        self._daq, self._recorder = daq, recorder

    @property
    def time_s(self) -> float:
        return self.samples / self.rate_hz

    def read(self) -> None:
        """Take the next block, or all that has piled up."""
        self.block = self._daq.read(max(round(_BLOCK_S * self.rate_hz), self._daq.backlog(), 1))
        self.samples += self.block.shape[1]
        self._recorder.add(self.block)

    def latest(self, spec: ChannelSpec) -> Block:
        return np.asarray(self.block[self.specs.index(spec)])

    def log(self, event: str, **facts: Any) -> None:
        self._recorder.log({"event": event, "sample": self.samples, **facts})
