"""Blows sorted by needle, with the help of a once-per-revolution index channel."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError
from analysis.records import Channel, Floats
from analysis.signals.impacts import Impacts
from analysis.signals.samples import time_at
from analysis.signals.time_base import count_periods, rising_edges
from analysis.statistics import find_outliers


@dataclass(frozen=True)
class Needle:
    """Peak magnitudes of one needle. Number 1 is the first to strike after the index rises."""

    number: int
    blows: int
    mean: float | None
    sd: float | None


@dataclass(frozen=True)
class Needles:
    """`high`, `low` and `missing` hold the numbers of the needles that stand out."""

    needles: tuple[Needle, ...]
    revolutions: int
    skipped_revolutions: int
    high: tuple[int, ...]
    low: tuple[int, ...]
    missing: tuple[int, ...]


def needle_statistics(impacts: Impacts, index: Channel, needle_count: int | None = None) -> Needles:
    """Statistics over whole revolutions; one with the wrong number of pitches is skipped.

    Needles are counted from blow to blow, so the speed may vary within a revolution.
    """
    marks_s = time_at(index, rising_edges(index))
    if len(marks_s) < 2:
        raise InputError(
            f"index channel {index.name!r} rises {len(marks_s)} time(s); a whole revolution needs 2"
        )
    times_s = impacts.events.column("time_s")
    if len(times_s) < 3:
        raise InputError(f"{len(times_s)} impact(s) are too few to sort by needle")
    periods, pitches_s = count_periods(times_s)
    slots = np.concatenate([[0], np.cumsum(np.round(periods))]).astype(np.int64)
    marks = np.interp(marks_s, times_s, slots)
    marks += np.minimum(marks_s - times_s[0], 0) / pitches_s[0]
    marks += np.maximum(marks_s - times_s[-1], 0) / pitches_s[-1]
    # An index that rises just as a needle strikes must fall on the same side every time.
    phase = float(np.angle(np.mean(np.exp(2j * math.pi * marks)))) / (2 * math.pi) % 1
    firsts = np.round(marks - phase).astype(np.int64) + 1
    lengths = np.diff(firsts)
    usual = int(np.quantile(lengths, 0.5, method="lower"))
    count = usual if needle_count is None else needle_count
    if count < 2 or count not in lengths or count > 10 * len(times_s):
        wanted = "" if needle_count is None else f", not {needle_count}"
        raise InputError(
            f"a revolution of index channel {index.name!r} holds {usual} needle pitches{wanted}; "
            "check the index channel, the needle count and the threshold"
        )

    # A needle that bounces strikes twice in its slot; its peak is the higher blow.
    peaks = np.full(slots[-1] + 2, np.nan)
    np.fmax.at(peaks, slots, impacts.magnitudes)
    wanted_slots = firsts[:-1][lengths == count, None] + np.arange(count)
    table = peaks[np.clip(wanted_slots, -1, len(peaks) - 1)]
    needles = tuple(_needle(number, column) for number, column in enumerate(table.T, 1))
    means = {each.number: each.mean for each in needles if each.mean is not None}
    numbers, values = list(means), list(means.values())
    odd = [(numbers[at], values[at] > np.median(values)) for at in find_outliers(values)]
    return Needles(
        needles,
        revolutions=len(table),
        skipped_revolutions=len(lengths) - len(table),
        high=tuple(number for number, above in odd if above),
        low=tuple(number for number, above in odd if not above),
        missing=tuple(each.number for each in needles if each.blows < len(table) / 2),
    )


def _needle(number: int, peaks: Floats) -> Needle:
    seen = peaks[~np.isnan(peaks)]
    mean = float(seen.mean()) if len(seen) else None
    return Needle(number, len(seen), mean, float(seen.std(ddof=1)) if len(seen) > 1 else None)
