"""The level at which a signal rests between its pulses, and the noise about it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from analysis import streams
from analysis.records import Floats
from analysis.signals.levels import (
    block_levels,
    converter_step,
    in_pulses,
    rest_cluster,
    typical_pulses,
)
from analysis.signals.overview import Overview, overview_of
from analysis.signals.samples import Indices, noise_sd, spread_indices

_SHORTEST_BLOCK = 32
_PER_BLOCK = 128  # samples that stand for a longer block
_LEVEL_SAMPLES = 30_000
_TOO_SMALL_TO_SQUARE = 1e-100
_DESPIKED_NOISE = 0.67  # a median of three leaves this much of white noise


@dataclass(frozen=True, eq=False)
class Baseline:
    """A broken line through `levels` at sample `positions`, and the despiked scatter about it.

    Noise alone does not reach `noise_limit` anywhere in the record.
    """

    positions: Floats
    levels: Floats
    spread: float
    noise_limit: float

    def at(self, positions: Indices | Floats) -> Floats:
        return np.interp(positions, self.positions, self.levels)

    @property
    def level(self) -> float:
        return float(np.median(self.levels))

    def trend(self, overview: Overview) -> Callable[[Indices], Floats]:
        """The slow part at any samples: a cubic at most, so hum and vibration are not in it."""
        probes = overview.probes
        picked = spread_indices(len(probes.at), _LEVEL_SAMPLES)
        at, values = probes.at[picked], probes.values[picked]
        resting = ~probes.missing[picked] & (np.abs(values - self.at(at)) <= self.noise_limit)
        at = at[resting]
        if len(at) < 20:
            return self.at
        # Bends are trusted only where the signal is at rest for most of the record.
        degree = 3 if len(at) > len(picked) / 2 else 1
        curve = np.polynomial.Polynomial.fit(at, values[resting], degree)
        reach = overview.count // 10  # beyond this a curve is not to be extrapolated
        return lambda wanted: np.asarray(curve(np.clip(wanted, at[0] - reach, at[-1] + reach)))


def find_baseline(overview: Overview) -> Baseline:
    """Start from one level and halve the blocks for as long as that takes out drift or hum.

    The pulses seen at each step are left out of the next, so that the line cannot climb them.
    """
    probes, smooth = overview.probes, overview.probes.smooth
    present = np.flatnonzero(~probes.missing)
    if not len(present):
        return Baseline(np.zeros(1), np.zeros(1), 0.0, 0.0)
    thinned = len(smooth) < overview.count
    judges = present[spread_indices(len(present), _LEVEL_SAMPLES)]
    closed_up = len(present) < len(smooth) and not thinned
    noise = _DESPIKED_NOISE * (noise_sd(probes.values[present]) if closed_up else overview.noise)
    # The largest of n normal values, with more margin where few values fix the spread.
    factor = (math.sqrt(2 * math.log(overview.count)) + 1.5) * (1 + 20 / len(present))
    rounding = max(1e-9 * float(np.abs(smooth).max()), _TOO_SMALL_TO_SQUARE)
    judged_at, judged = probes.at[judges].astype(float), smooth[judges]
    least_limit = max(2.5 * converter_step(probes.values[judges], judged), rounding)

    def through(positions: Floats, levels: Floats) -> Baseline:
        offset, spread = rest_cluster(judged - np.interp(judged_at, positions, levels), noise)
        return Baseline(positions, levels + offset, spread, max(factor * spread, least_limit))

    best = through(np.zeros(1), np.zeros(1))
    good_enough = max(1.15 * noise, 1e-3 * float(np.ptp(np.quantile(judged, [1e-3, 0.999]))))
    blocks, shortest = 2, _PER_BLOCK if thinned else _SHORTEST_BLOCK
    while len(smooth) // blocks >= shortest and best.spread > good_enough:
        picked = spread_indices(len(smooth), blocks * _PER_BLOCK)
        at, values = probes.at[picked], smooth[picked]
        excess = values - best.at(at)
        pulses = typical_pulses(excess, best.noise_limit)
        # Blocks as short as the pulses would follow their tails and ringing.
        if blocks > 4 and 4 * pulses[pulses.inside(len(at))].typical_width() > len(at) / blocks:
            return best
        quiet = ~probes.missing[picked] & ~in_pulses(excess, pulses)
        knots = block_levels(at, values, excess, quiet, blocks)
        if knots is not None and (finer := through(*knots)).spread < 0.9 * best.spread:
            best = finer
        blocks *= 2
    if thinned and best.spread > good_enough and _has_fine_motion(overview, best):
        positions, levels, spread = _by_sections(overview, best)
        return Baseline(positions, levels, spread, max(factor * spread, least_limit))
    return best


def _remainder(overview: Overview, coarse: Baseline, start: int, stop: int) -> Baseline:
    """The baseline of what the coarse one leaves in a stretch, in positions from its start."""
    values, missing = overview.read(start, stop)
    excess = values - coarse.at(np.arange(start, start + len(values)))
    excess[missing] = np.nan
    return find_baseline(overview_of(excess))


def _has_fine_motion(overview: Overview, coarse: Baseline) -> bool:
    """Whether two of three trial stretches gain from blocks too short for the probes."""
    size = min(max(streams.LONG // 16, overview.count // 512), streams.LONG // 2)

    def gains(share: float) -> bool:
        start = int(share * (overview.count - size))
        return _remainder(overview, coarse, start, start + size).spread < 0.9 * coarse.spread

    early = gains(0.2)
    return early if early == gains(0.8) else gains(0.5)


def _by_sections(overview: Overview, coarse: Baseline) -> tuple[Floats, Floats, float]:
    """Knots that follow hum through a long record, and the spread in its worst section."""
    sections, margin = math.ceil(2 * overview.count / streams.LONG), streams.LONG // 64
    bounds = np.linspace(0, overview.count, sections + 1).astype(int).tolist()
    positions, levels, spread = bytearray(), bytearray(), 0.0  # a bytearray grows in place
    for start, stop in pairwise(bounds):
        first = max(start - margin, 0)
        fine = _remainder(overview, coarse, first, stop + margin)
        knots = np.concatenate([[start, stop - 1], coarse.positions, first + fine.positions])
        knots = np.unique(knots[(knots >= start) & (knots <= stop - 1)])
        # A section that rests far from the coarse line lies on a step.
        trusted = abs(fine.level) <= coarse.noise_limit
        positions += knots.tobytes()
        levels += (coarse.at(knots) + trusted * fine.at(knots - first)).tobytes()
        spread = max(spread, fine.spread)
    return np.frombuffer(positions), np.frombuffer(levels), min(spread, coarse.spread)
