"""One pass over a record that finds its lobes, groups them into blows and measures each."""

import math

import numpy as np

from analysis import streams
from analysis.records import Floats
from analysis.signals.excess import Excess, Stretch
from analysis.signals.grouping import END, FRESH, PEAK, START, STOP, group_lobes
from analysis.signals.lobes import Lobes, LobeTracer
from analysis.signals.pulse_shapes import SHAPE_COLUMNS, measure_shapes
from analysis.signals.samples import Indices

SHAPE = FRESH + 1  # the first column of the shape, whose positions count from the record's start
_COLUMNS = SHAPE + SHAPE_COLUMNS
_EVEN = np.empty(0)


def trace_blows(excess: Excess, limit: float, uneven_times_s: Floats | None) -> Floats:
    """A row for each blow. Whatever reaches beyond the chunk in hand is fetched again."""
    tracer = LobeTracer(limit, limit / 2, len(excess))
    noise_ceiling = 0.75 * min(excess.baseline.noise_limit, limit)
    times_s = _EVEN if uneven_times_s is None else np.array(uneven_times_s, dtype=np.float64)
    margin = streams.CHUNK // 64
    closed = bytearray()  # it grows in place
    still_open: Floats = np.empty((0, _COLUMNS))
    for start, stop in streams.spans(len(excess)):
        near = excess.stretch(start - margin, stop + margin)
        lobes = tracer.ending_in(near.smooth[start - near.first : stop - near.first])
        if len(lobes):
            blows = _grouped(lobes, still_open, excess, near, noise_ceiling)
            _measure(blows, excess, near, times_s)
            closed += blows[:-1].tobytes()
            still_open = blows[-1:]
    closed += still_open.tobytes()
    return np.frombuffer(closed).reshape(-1, _COLUMNS)


def highest_lobes(blows: Floats) -> tuple[Lobes, Indices]:
    """The highest lobe of each blow, and the sample at which its ringing ends."""
    starts, stops, ends = (blows[:, column].astype(np.int64) for column in (START, STOP, END))
    return Lobes(starts, stops, blows[:, PEAK]), ends


def _grouped(
    lobes: Lobes, still_open: Floats, excess: Excess, near: Stretch, noise_ceiling: float
) -> Floats:
    blows = np.vstack([still_open, np.zeros((len(lobes), _COLUMNS))])
    done, count, values, first = 0, len(still_open), near.values, near.first
    while done < len(lobes):
        rest = (lobes.starts[done:], lobes.stops[done:], lobes.peaks[done:])
        taken, count, needed = group_lobes(*rest, values, first, noise_ceiling, blows, count)
        done += taken
        if needed >= near.first:
            values, first = near.values, near.first
        elif done < len(lobes):
            start = int(lobes.starts[done])
            values, first = excess[needed : near.stop if start > near.first else start], needed
    return blows[:count]


def _measure(blows: Floats, excess: Excess, near: Stretch, times_s: Floats) -> None:
    rows = np.flatnonzero(blows[:, FRESH])
    starts, stops = blows[rows, START].astype(np.int64), blows[rows, STOP].astype(np.int64)
    reach = stops - starts + 8
    firsts, ends = np.maximum(starts - reach, 0), np.minimum(stops + reach, len(excess))
    places = np.column_stack([firsts, starts, stops, ends])
    at_hand = (firsts >= near.first) & (ends <= near.stop) & (ends - firsts <= streams.LONG)
    noise = excess.overview.noise
    blows[rows[at_hand], SHAPE:] = _shapes(near, places[at_hand], times_s, noise)
    for row, place in zip(rows[~at_hand], places[~at_hand], strict=True):
        if place[3] - place[0] > streams.LONG:
            blows[row, SHAPE:] = _thinned_shape(excess, place, times_s)
        else:
            own = excess.stretch(int(place[0]), int(place[3]))
            blows[row, SHAPE:] = _shapes(own, place[None], times_s, noise)[0]
    blows[:, FRESH] = 0


def _shapes(near: Stretch, places: Indices, times_s: Floats, noise: float) -> Floats:
    shapes = np.empty((len(places), SHAPE_COLUMNS))
    own_s = times_s[near.first : near.stop]
    measure_shapes(near.values, near.smooth, own_s, places - near.first, noise, shapes)
    shapes[:, 2:] += places[:, :1]
    return shapes


def _thinned_shape(excess: Excess, place: Indices, times_s: Floats) -> Floats:
    """A pulse too wide to hold is measured on every so many of its samples."""
    first, end = int(place[0]), int(place[3])
    step = math.ceil((end - first) / streams.LONG)
    parts = (excess.stretch(*span) for span in streams.spans(end, first, step))
    values, smooth = np.hstack([np.array([p.values[::step], p.smooth[::step]]) for p in parts])
    places = -((first - place[None]) // step)
    own_s = times_s[first:end:step].copy()
    shape: Floats = _shapes(Stretch(0, values, smooth), places, own_s, excess.overview.noise)[0]
    shape[1] *= 1 if len(times_s) else step
    shape[2:] = first + step * shape[2:]
    return shape
