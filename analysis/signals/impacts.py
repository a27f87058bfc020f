"""Finding and measuring blows in a channel."""

import math
from dataclasses import dataclass, field

import numpy as np

from analysis import streams
from analysis.errors import InputError
from analysis.records import Floats
from analysis.signals.baseline import find_baseline
from analysis.signals.events import FIELDS, Events
from analysis.signals.excess import Excess
from analysis.signals.lobes import Lobes, LobeTracer, find_lobes, typical_height
from analysis.signals.overview import overview_of
from analysis.signals.samples import Indices, Mask, spread_indices, time_at
from analysis.streams import Signal, spans

_LEAST_SHARE = 0.1  # of a typical blow; anything lower is an echo or a ripple
_SPIKE_SHARE = 0.01  # of a typical blow's width
_MOST_SWEEP = 0.5  # of a blow's height, within three widths of it
_MOST_STIR = 0.15  # of a blow's height; trains that ring strongly stay under 0.1
_ROWS_AT_ONCE = 4096
_MANY_BLOWS = 100
_MOST_TRIALS = 256
_LONGEST_STIR = 2**20  # samples before a blow


@dataclass(frozen=True)
class Impacts:
    """`baseline` is the median level at rest; each peak is measured from the level beside it.

    A `restless` signal passes the threshold, but has no level of rest to measure blows from.
    """

    baseline: float
    threshold: float
    events: Events = field(default_factory=Events)
    restless: bool = False

    @property
    def magnitudes(self) -> Floats:
        return np.abs(self.events.column("peak"))


def find_impacts(channel: Signal, threshold: float | None = None) -> Impacts:
    """Blows of either sign that pass `threshold`, a distance from the baseline.

    Where the channel has no time base, times are in samples.
    """
    return impacts_above(channel, excess_of(channel), threshold)


def excess_of(channel: Signal) -> Excess:
    overview = overview_of(channel.values)
    return Excess(overview, find_baseline(overview))


def impacts_above(channel: Signal, excess: Excess, threshold: float | None) -> Impacts:
    """The same, for a baseline already found."""
    from analysis.signals.blows import SHAPE, highest_lobes, trace_blows

    if threshold is not None and not 0 < threshold < math.inf:
        raise InputError(
            f"the threshold is a distance from the baseline and must be above 0, not {threshold:g}"
        )
    baseline, count = excess.baseline, len(excess)
    level, limit = baseline.level, threshold or baseline.noise_limit
    if count < 4:
        return Impacts(level, limit)
    if threshold is None:
        height = _typical_height(excess, limit)
        if not height:
            return Impacts(level, limit)
        limit = max(limit, _LEAST_SHARE * height)
    table = trace_blows(excess, limit, channel.uneven_times_s)
    blows, settled = highest_lobes(table)
    rows = _join_forerunners(blows, settled, excess)
    blows, settled = blows[rows], settled[rows]
    if threshold is None:
        limit = max(limit, _LEAST_SHARE * blows.typical_height(power=1))
        widths = blows.stops - blows.starts
        # Where the baseline cuts a sharp corner of a slow signal, the remainder is no blow.
        bend = np.abs(baseline.at(blows.stops + widths) - baseline.at(blows.starts - widths))
        real = np.abs(blows.peaks) >= np.maximum(limit, bend)
        real &= widths > _SPIKE_SHARE * blows.typical_width()
        blows, settled, rows = blows[real], settled[real], rows[real]
        if _restless(blows, settled, excess):
            return Impacts(level, limit, restless=True)

    heights, whole = np.abs(blows.peaks), blows.inside(count)
    at_edge = np.abs(np.where(blows.starts == 0, excess[:1], excess[-1:]))
    crest_seen = whole | (at_edge < heights)
    # A rise that never comes back is a step, unless it is brief or whole blows stand beside it.
    brief = (blows.stops - blows.starts < 0.02 * count) & (at_edge < 0.7 * heights)
    if not np.any(whole | brief):
        return Impacts(level, limit)
    rows, settled, whole = rows[crest_seen], settled[crest_seen], whole[crest_seen]
    # The results take the place of the rows they come from, which halves the memory.
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        due = slice(start, min(start + _ROWS_AT_ONCE, len(rows)))
        table[due, : len(FIELDS)] = _in_seconds(
            channel, excess, table[rows[due], SHAPE:], settled[due], whole[due]
        )
    return Impacts(level, limit, Events(table[: len(rows), : len(FIELDS)]))


def _typical_height(excess: Excess, limit: float) -> float:
    """A small part of a long record stands for it, if that part is rich in blows and nothing
    in the rest towers over them. This spares a pass."""
    count, overview, level = len(excess), excess.overview, excess.baseline.level
    if count > streams.LONG:
        size = streams.LONG // 64
        starts = size * spread_indices(count // size, min(count // size // 16, _MOST_TRIALS))
        trials = [
            find_lobes(excess.stretch(at, at + size).smooth, limit, limit / 2) for at in starts
        ]
        height = typical_height(trials)
        high = sum(np.count_nonzero(np.abs(lobes.peaks) > height / 2) for lobes in trials)
        if high >= _MANY_BLOWS and max(overview.high - level, level - overview.low) < 3 * height:
            return height
    tracer = LobeTracer(limit, limit / 2, count)
    return typical_height(tracer.ending_in(excess.stretch(*span).smooth) for span in spans(count))


def _join_forerunners(blows: Lobes, ends: Indices, excess: Excess) -> Indices:
    """Far from where it is struck, a structure's ringing builds up in beats. An early beat
    belongs to the blow that rings ten times as long as the wait for it, if no calm parts them.

    Gives the blows that remain, and moves their `ends`.
    """
    kept = np.ones(len(blows), bool)
    ringing = ends[1:] - blows.stops[1:]
    for at in np.flatnonzero(10 * (blows.starts[1:] - blows.starts[:-1]) < ringing).tolist():
        end = int(ends[at])
        wait = max(int(blows.starts[at + 1]) - end, 1)
        between = sum(float(np.abs(part).sum()) for part in excess.parts(end, end + wait)) / wait
        if between > 0.1 * abs(blows.peaks[at]):
            weaker = at if abs(blows.peaks[at]) <= abs(blows.peaks[at + 1]) else at + 1
            kept[weaker], ends[at] = False, ends[at + 1]
    return np.flatnonzero(kept)


def _restless(blows: Lobes, settled: Indices, excess: Excess) -> bool:
    """Whether most of these are only the highest swings of a signal that has no level of rest:
    the baseline itself sweeps past them, or the signal swings widely before they come."""
    sweeps, stirs = [], []
    for at in spread_indices(len(blows), 200).tolist():
        start, stop, height = int(blows.starts[at]), int(blows.stops[at]), abs(blows.peaks[at])
        reach = max(3 * (stop - start), 16)
        beside = excess.baseline.at(np.linspace(start - reach, stop + reach, 30))
        sweeps.append(np.ptp(beside) / height)
        first = max(int(settled[at - 1]), start - 4 * reach) if at else start
        if start - first > stop - start:
            before = excess[max(first, start - _LONGEST_STIR) : start]
            stirs.append(float(np.median(np.abs(before))) / height)
    if len(stirs) > 3 and np.median(stirs) > _MOST_STIR:
        return True
    return bool(sweeps and np.median(sweeps) > _MOST_SWEEP)


def _in_seconds(
    channel: Signal, excess: Excess, shapes: Floats, settled: Indices, whole: Mask
) -> Floats:
    """Rows with the fields of `Impact`, from shapes in samples."""
    peaks, areas, crests, starts, ends, rise_starts, rise_ends = shapes.T
    start_s, end_s = time_at(channel, starts), time_at(channel, ends)
    firsts, lasts = np.floor(starts).astype(int), np.ceil(ends).astype(int)
    columns = (
        time_at(channel, crests),
        start_s,
        end_s,
        peaks,
        end_s - start_s,
        time_at(channel, rise_ends) - time_at(channel, rise_starts),
        areas * ((channel.dt_s or 1.0) if channel.uneven_times_s is None else 1.0),
        np.maximum(end_s, time_at(channel, settled - 1)),
        excess.baseline.at(crests),
        whole & excess.overview.unbroken(firsts, lasts),
    )
    return np.column_stack(columns)
