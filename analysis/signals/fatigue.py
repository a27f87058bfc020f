"""Rainflow counts, and the fatigue damage of one recording relative to another."""

from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.records import Channel, Floats
from analysis.signals.samples import readable, time_at


@dataclass(frozen=True, eq=False)
class Cycles:
    """Each count is 1 for a closed cycle and 0.5 for a half cycle."""

    ranges: Floats
    means: Floats
    counts: Floats
    unit: str | None
    duration_s: float | None
    missing_samples: int


def rainflow(channel: Channel) -> Cycles:
    """Cycles as ASTM E1049 counts them. Missing samples are passed over and their number given."""
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    values = readable(channel.values)
    loads = values[~np.isnan(values)]
    if len(loads) < 2:
        raise InputError(f"channel {channel.name!r} has too few samples to count cycles")
    recorder = LoopValueRecorder()
    residue = FourPointDetector(recorder=recorder).process(loads).residuals
    starts = np.concatenate([recorder.values_from, residue[:-1]])
    ends = np.concatenate([recorder.values_to, residue[1:]])
    counts = np.where(np.arange(len(starts)) < len(recorder.values_from), 1.0, 0.5)
    moves = starts != ends
    first_s, last_s = time_at(channel, np.array([0, len(values) - 1]))
    return Cycles(
        ranges=np.abs(ends - starts)[moves],
        means=((starts + ends) / 2)[moves],
        counts=counts[moves],
        unit=channel.unit,
        duration_s=float(last_s - first_s) if channel.has_time_base else None,
        missing_samples=len(values) - len(loads),
    )


def relative_damage(
    cycles: Cycles, reference: Cycles, exponent: float, *, per_second: bool = False
) -> float:
    """The ratio of Miner sums on a Woehler line of this exponent, with no endurance limit."""
    if not 1 <= exponent <= 30:
        raise InputError(f"the Woehler exponent must be from 1 to 30, not {exponent:g}")
    if cycles.unit and reference.unit and cycles.unit != reference.unit:
        raise InputError(
            f"the recordings are in {cycles.unit} and {reference.unit}; convert them to one unit"
        )
    if not len(reference.ranges):
        raise InputError("the reference recording has no load cycles to compare with")
    damage, reference_damage = (
        float(np.sum(each.counts * (each.ranges / reference.ranges.max()) ** exponent))
        for each in (cycles, reference)
    )
    if not per_second:
        return damage / reference_damage
    if not (cycles.duration_s and reference.duration_s):
        raise InputError("damage per second needs a time base in both recordings")
    return damage / cycles.duration_s / (reference_damage / reference.duration_s)
