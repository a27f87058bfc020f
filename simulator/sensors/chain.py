"""One channel's way from the physical quantity to the converter's output."""

import math

import numpy as np
from scipy import signal

from analysis.machine import ChannelSpec
from analysis.machine.train import Vector

# Assumed for every analog channel: a 16-bit converter, and noise as a share of full scale.
_COUNTS = 2**15
_NOISE_SHARE = 2e-4
_STEPS_PER_PERIOD = 16


def longest_step_s(spec: ChannelSpec) -> float:
    fastest_hz = max(spec.resonance_hz or 0.0, spec.bandwidth_hz or 0.0)
    return 1 / (_STEPS_PER_PERIOD * fastest_hz) if fastest_hz else math.inf


class Chain:
    """Sensor resonance, filter, delay, sampling, noise, clipping and quantisation."""

    def __init__(
        self, spec: ChannelSpec, step_s: float, stride: int, rng: np.random.Generator
    ) -> None:
        self._spec, self._stride, self._rng = spec, stride, rng
        stages = [(spec.resonance_hz, spec.damping_ratio), (spec.bandwidth_hz, math.sqrt(0.5))]
        self._sections = np.array([_low_pass(hz, zeta, step_s) for hz, zeta in stages if hz])
        self._delay_steps = round(spec.delay_s / step_s)
        self._filter_state: Vector | None = None
        self._skip = 0

    def sample(self, values: Vector) -> Vector:
        """The samples that fall within these consecutive steps."""
        if self._filter_state is None:
            # The chain has long been settled on the first value. Its delay shifts all that follow.
            values = np.concatenate([np.full(self._delay_steps, values[0]), values])
            self._filter_state = np.zeros((0, 2))
            if len(self._sections):
                self._filter_state = signal.sosfilt_zi(self._sections) * values[0]
        if len(self._sections):
            values, self._filter_state = signal.sosfilt(
                self._sections, values, zi=self._filter_state
            )
        samples = values[self._skip :: self._stride]
        self._skip = (self._skip - len(values)) % self._stride
        if self._spec.unit is None or self._spec.full_scale is None:
            return (samples > 0.5).astype(np.float64)
        shares = samples / self._spec.full_scale + self._rng.normal(0, _NOISE_SHARE, len(samples))
        return np.round(np.clip(shares, -1, 1) * _COUNTS) * (self._spec.full_scale / _COUNTS)


def _low_pass(natural_hz: float, damping_ratio: float, step_s: float) -> list[float]:
    """A second-order section by the bilinear transform, exact at the natural frequency."""
    k = math.tan(math.pi * natural_hz * step_s)
    lead = 1 + 2 * damping_ratio * k + k * k
    terms = [k * k, 2 * k * k, k * k, lead, 2 * (k * k - 1), 1 - 2 * damping_ratio * k + k * k]
    return [term / lead for term in terms]
