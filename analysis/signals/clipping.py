"""Whether samples pile up at the highest or the lowest value."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from analysis.records import Flag, Floats
from analysis.signals.overview import Overview
from analysis.signals.samples import readable, runs_of
from analysis.streams import Values, chunks

_OUTER = 4  # levels looked at, at each end of the range


def clipping_flag(values: Values, overview: Overview) -> Flag | None:
    levels, counts, last = _outer_levels(values)
    probes = overview.probes.values[~overview.probes.missing]
    if len(levels) <= 3 or not len(probes):
        return None  # a digital or switched signal
    quantum, noise = float(np.diff(np.union1d(levels, probes)).min()), overview.noise
    opening = np.median(probes[: max(5, len(probes) // 200)])
    rails = []
    for end, inner in ((-1, slice(-_OUTER, -1)), (0, slice(1, _OUTER))):
        level = float(levels[end])
        # A signal may rest at its extreme: at zero, or anywhere if it has no noise.
        if level == 0 or (noise < 1e-4 * np.ptp(levels) and level in (opening, last)):
            continue
        if level == opening and noise < quantum:
            continue
        # A rounded crest enters its top code gently, and fills it at most 2.4 times the next.
        if counts[end] > 4 * counts[inner].max() + 10 or (
            counts[end] >= 3 * counts[inner].min() and _is_abrupt(values, level, 4.5 * quantum)
        ):
            rails.append(f"{counts[end]:.0f} samples at {level:.6g}")
    message = f"The signal is clipped ({', '.join(rails)}); its true peak is larger."
    return Flag("clipped", message, blocking=True) if rails else None


def _present(values: Values) -> Iterator[Floats]:
    for chunk in map(readable, chunks(values)):
        missing = np.isnan(chunk)
        if not missing.all():
            yield chunk[~missing] if missing.any() else chunk


def _outer_levels(values: Values) -> tuple[Floats, Floats, float]:
    """The lowest and highest few values, how often each occurs, and the last sample."""
    tally: Counter[float] = Counter()
    levels: list[float] = []
    for chunk in _present(values):
        last = float(chunk[-1])
        if len(levels) == 2 * _OUTER:
            chunk = chunk[(chunk <= levels[_OUTER - 1]) | (chunk >= levels[_OUTER])]
        found, counts = np.unique(chunk, return_counts=True)
        for at in {*range(len(found))[:_OUTER], *range(len(found))[-_OUTER:]}:
            tally[float(found[at])] += int(counts[at])
        ranked = sorted(tally)
        levels = sorted({*ranked[:_OUTER], *ranked[-_OUTER:]})
        tally = Counter({level: tally[level] for level in levels})
    return np.array(levels), np.array([tally[level] for level in levels], float), last


def _is_abrupt(values: Values, level: float, step: float) -> bool:
    """Whether some run of three samples at `level` is both entered and left by over `step`."""
    carried: Floats = np.empty(0)
    for chunk in _present(values):
        near = np.concatenate([carried, chunk])
        starts, stops = runs_of(near == level)
        flat = (stops - starts >= 3) & (starts > 0) & (stops < len(near))
        if np.any(np.abs(near[[starts[flat] - 1, stops[flat]]] - level).min(axis=0) > step):
            return True
        # A run that is still open goes on, with the sample before it and three of its own.
        opens = int(starts[-1]) if near[-1] == level else len(near)
        carried = near[max(opens - 1, 0) : opens + 3]
    return False
