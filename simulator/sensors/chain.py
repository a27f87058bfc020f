"""The channels' way from the physical quantities to the converter's output."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from analysis.machine import ChannelSpec
from analysis.machine.train import Vector
from simulator.mechanics.compiled import compiled

# Assumed for every analog channel, as a share of full scale.
_NOISE_SHARE = 2e-4
_STEPS_PER_PERIOD = 16

# A channel follows `row` of one of the sources. With no source, it stands at `steady`.
_CHANNEL = np.dtype(
    [
        *((name, np.int64) for name in ("source", "row", "delay", "skip", "waiting", "stages")),
        *((name, np.float64) for name in ("steady", "load", "gain", "offset", "drift")),
        *((name, np.float64) for name in ("full_scale", "counts")),
        ("sections", np.float64, (2, 7)),
    ]
)


@dataclass(frozen=True)
class GaugeErrors:
    """By channel. Offset and drift are of full scale."""

    gain_percent: Mapping[str, float] = field(default_factory=dict)
    offset_percent: Mapping[str, float] = field(default_factory=dict)
    drift_percent_per_s: Mapping[str, float] = field(default_factory=dict)


def longest_step_s(spec: ChannelSpec) -> float:
    fastest_hz = max(spec.resonance_hz or 0.0, spec.bandwidth_hz or 0.0)
    return 1 / (_STEPS_PER_PERIOD * fastest_hz) if fastest_hz else math.inf


class Chains:
    """Gauge errors, sensor resonance, filter, delay, sampling, noise, clipping and quantisation.

    `taps` has each channel's source and row, or None. Every `stride`th step is a sample. Write to
    `steady` for a channel with no tap, and to `load` for a weight on any gauge.
    """

    def __init__(
        self,
        specs: Sequence[ChannelSpec],
        taps: Sequence[tuple[int, int] | None],
        errors: GaugeErrors,
        step_s: float,
        stride: int,
        rng: np.random.Generator,
    ) -> None:
        self._step_s, self._stride, self._rng = step_s, stride, rng
        self._table: Any = np.zeros(len(specs), _CHANNEL)
        for own, spec, tap in zip(self._table, specs, taps, strict=True):
            full_scale = (spec.full_scale or 0.0) if spec.unit else 0.0
            own["source"], own["row"] = tap or (-1, 0)
            own["delay"], own["skip"] = round(spec.delay_s / step_s), -1
            own["full_scale"], own["counts"] = full_scale, 2 ** (spec.bits - 1)
            own["gain"] = 1 + errors.gain_percent.get(spec.name, 0.0) / 100
            own["offset"] = errors.offset_percent.get(spec.name, 0.0) * full_scale / 100
            own["drift"] = errors.drift_percent_per_s.get(spec.name, 0.0) * full_scale / 100
            for hz, zeta in (spec.resonance_hz, spec.damping_ratio), (spec.bandwidth_hz, 0.5**0.5):
                if hz:
                    own["sections"][own["stages"], :5] = _low_pass(hz, zeta, step_s)
                    own["stages"] += 1
        self.steady, self.load = self._table["steady"], self._table["load"]
        self.waiting = 0
        self._ahead = int(self._table["delay"].max(initial=0)) // stride + 3
        self._buffer = np.empty((len(specs), 0))

    def take(self, sources: tuple[Vector, ...], first_s: float) -> None:
        """The next steps, as the columns of each source."""
        needed = self.waiting + self._ahead + sources[0].shape[1] // self._stride
        if needed > self._buffer.shape[1]:
            self._buffer = np.pad(self._buffer, ((0, 0), (0, needed)))
        self.waiting = _sense(
            self._table, sources, first_s, self._step_s, self._stride, self._buffer
        )

    def read(self, samples: int) -> Vector:
        """The noise is drawn sample by sample, so it does not depend on how they are read."""
        self.waiting -= samples
        noise = self._rng.standard_normal((samples, len(self._table)))
        block: Vector = _convert(self._table, self._buffer, noise)
        return block


@compiled
def _sense(
    table: Any, sources: Any, first_s: float, step_s: float, stride: int, buffer: Vector
) -> int:
    fewest = buffer.shape[1]
    for number in range(len(table)):
        own = table[number]
        source, sections = sources[max(own.source, 0)], own.sections
        skip, waiting, tapped, stages = own.skip, own.waiting, own.source >= 0, own.stages
        for step in range(sources[0].shape[1]):
            value = (source[own.row, step] if tapped else own.steady) + own.load
            value = value * own.gain + own.offset + own.drift * (first_s + step * step_s)
            if skip < 0:  # the chain has long been settled on its first value
                waiting = -(-own.delay // stride)
                buffer[number, :waiting], skip = value, waiting * stride - own.delay
                for stage in range(stages):
                    sections[stage, 5] = value * (1 - sections[stage, 0])
                    sections[stage, 6] = value * (sections[stage, 2] - sections[stage, 4])
            for stage in range(stages):
                out = sections[stage, 0] * value + sections[stage, 5]
                fed = sections[stage, 1] * value - sections[stage, 3] * out
                sections[stage, 5] = fed + sections[stage, 6]
                sections[stage, 6] = sections[stage, 2] * value - sections[stage, 4] * out
                value = out
            if not skip:
                buffer[number, waiting], waiting, skip = value, waiting + 1, stride
            skip -= 1
        own.skip, own.waiting, fewest = skip, waiting, min(fewest, waiting)
    return int(fewest)


@compiled
def _convert(table: Any, buffer: Vector, noise: Vector) -> Vector:
    samples = len(noise)
    block = np.empty((len(table), samples))
    for number in range(len(table)):
        own = table[number]
        for k in range(samples):
            if own.full_scale:
                share = buffer[number, k] / own.full_scale + _NOISE_SHARE * noise[k, number]
                counts = np.rint(min(max(share, -1.0), 1.0) * own.counts)
                block[number, k] = counts * (own.full_scale / own.counts)
            else:
                block[number, k] = buffer[number, k] > 0.5
        own.waiting -= samples
        for k in range(own.waiting):
            buffer[number, k] = buffer[number, k + samples]
    return block


def _low_pass(natural_hz: float, damping_ratio: float, step_s: float) -> list[float]:
    """b0, b1, b2, a1 and a2 by the bilinear transform, exact at the natural frequency."""
    k = math.tan(math.pi * natural_hz * step_s)
    terms = [k * k, 2 * k * k, k * k, 2 * (k * k - 1), 1 - 2 * damping_ratio * k + k * k]
    return [term / (1 + 2 * damping_ratio * k + k * k) for term in terms]
