"""Speed from a quadrature counter's buffered position."""

import math

import numpy as np

from drivers.interfaces import Block
from drivers.ni.inputs import EncoderInput

_EDGES_PER_PULSE = 4
_COUNTER_SPAN = 2**32


class Speedometer:
    """The mean position over the newer half of a window, less that over the older half.

    That is speed under a triangular weight. The sums are of whole counts, so the result does not
    depend on how the samples are cut into blocks, nor lose precision in a long run.
    """

    def __init__(self, encoder: EncoderInput, rate_hz: float) -> None:
        self._half = max(1, round(encoder.smoothing_s * rate_hz / 2))
        self.delay_s = (self._half - 0.5) / rate_hz
        count_rad = encoder.ratio * math.tau / (_EDGES_PER_PULSE * encoder.pulses_per_rev)
        self._scale_rad_s = count_rad * rate_hz / self._half**2
        self._history = np.empty(0, np.int64)
        self._ready_rad_s: Block = np.empty(0)

    def counts_needed(self, samples: int) -> int:
        """The first read takes a whole window, so that a turning shaft never reads as still."""
        if not len(self._history):
            return max(samples, 2 * self._half)
        return max(0, samples - len(self._ready_rad_s))

    def add(self, counts: Block) -> None:
        half, first = self._half, not len(self._history)
        joined = np.concatenate([self._history, np.rint(counts).astype(np.int64)])
        self._history = joined[1 - 2 * half :]
        steps = (np.diff(joined) + _COUNTER_SPAN // 2) % _COUNTER_SPAN - _COUNTER_SPAN // 2
        for _ in range(2):
            sums = np.concatenate([[0], np.cumsum(steps)])
            steps = sums[half:] - sums[:-half]
        speeds_rad_s = steps * self._scale_rad_s
        before = np.full(2 * half - 1, speeds_rad_s[0]) if first else self._ready_rad_s
        self._ready_rad_s = np.concatenate([before, speeds_rad_s])

    def take(self, samples: int) -> Block:
        taken, self._ready_rad_s = self._ready_rad_s[:samples], self._ready_rad_s[samples:]
        return taken
