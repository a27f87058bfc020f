"""A measured channel as plots."""

import numpy as np

from analysis.numbers import shown, time_unit
from analysis.offline.measured import Measured
from analysis.plots import Panel, Plot, Trace
from analysis.signals import Cycles
from analysis.signals.samples import outline, samples_between, time_at

_MOST_MARKS = 400
_LEAST_SERIES = 10
_HERTZ = (("MHz", 1e-6), ("kHz", 1e-3), ("Hz", 1.0))
_SPECTRUM_DEPTH = 1e-6  # of the highest line; below it there is only rounding


def channel_plots(measured: Measured) -> list[Plot]:
    channel = measured.channel
    first_s, last_s = time_at(channel, np.array([0, len(channel.values) - 1])).tolist()
    plots = (
        _oscillogram(measured, measured.label, first_s, last_s),
        _detail(measured, first_s, last_s),
        _blow_series(measured),
        _needles(measured),
        _spectrum(measured),
        _cycles(measured),
    )
    return [plot for plot in plots if plot]


def _axis(measured: Measured, quantity: str) -> str:
    return f"{quantity}, {measured.channel.unit}" if measured.channel.unit else quantity


def _oscillogram(
    measured: Measured, title: str, from_s: float, to_s: float, caption: str = ""
) -> Plot:
    channel, survey = measured.channel, measured.survey
    unit, per_s = time_unit(to_s - from_s) if channel.has_time_base else ("", 1.0)
    times_s, values = outline(channel, samples_between(channel, from_s, to_s))
    x = per_s * times_s
    traces = [Trace("signal", x, values)]
    found = survey.impacts.events
    events = [found[at] for at in found.strongest(_MOST_MARKS, from_s, to_s)]
    count = np.count_nonzero((found.column("time_s") >= from_s) & (found.column("time_s") <= to_s))
    if count > _MOST_MARKS:
        caption += f" The strongest {_MOST_MARKS} of {count} impacts are marked."
    if events:
        at = [per_s * event.time_s for event in events]
        traces.append(Trace("impact", at, [e.baseline + e.peak for e in events], "marks"))
    moments: tuple[tuple[str, float], ...] = ()
    if step := survey.transient:
        traces.append(Trace("steady level", x[[0, -1]], [step.steady_level] * 2, "line", 1))
        marks = {"onset": step.onset_s, "new level": step.onset_s + step.transition_s}
        moments = tuple((name, per_s * t) for name, t in marks.items() if from_s <= t <= to_s)
    panel = Panel(_axis(measured, channel.name), tuple(traces))
    return Plot(title, f"time, {unit}" if unit else "sample", (panel,), caption.strip(), moments)


def _detail(measured: Measured, first_s: float, last_s: float) -> Plot | None:
    """A closer look, where the whole record is too long to show the event."""
    events, step = measured.survey.impacts.events, measured.survey.transient
    if events:
        blow = events[events.strongest(1)[0]]
        step_s = (last_s - first_s) / len(measured.channel.values)
        width_s = max(blow.duration_s, 10 * step_s)
        from_s, to_s = blow.start_s - 2 * width_s, blow.end_s + 8 * width_s
        title = "the strongest impact"
        caption = f"Its peak is {shown(blow.peak)} from a baseline of {shown(blow.baseline, 3)}."
    elif step:
        length_s = max(step.settling_s or 0.0, 3 * step.transition_s)
        from_s, to_s = step.onset_s - 0.1 * length_s, step.onset_s + 1.1 * length_s
        title, caption = f"the {step.kind}", ""
    else:
        return None
    from_s, to_s = max(from_s, first_s), min(to_s, last_s)
    if not 0 < to_s - from_s < 0.4 * (last_s - first_s):
        return None
    return _oscillogram(measured, f"{measured.label}: {title}", from_s, to_s, caption)


def _blow_series(measured: Measured) -> Plot | None:
    blows, peaks = measured.blows, measured.survey.impacts.magnitudes
    if not blows or len(peaks) < _LEAST_SERIES:
        return None
    traces = [
        Trace("blow", np.arange(len(peaks)) + 1, peaks, "dots"),
        Trace("mean", [1, len(peaks)], [blows.summary.mean] * 2, "line", 1),
    ]
    if odd := blows.outliers[:_MOST_MARKS]:
        traces.append(Trace("outlier", [o.number for o in odd], [o.value for o in odd], "marks"))
    panel = Panel(_axis(measured, "peak"), tuple(traces))
    return Plot(f"{measured.label}: successive blows", "blow", (panel,), whole_x=True)


def _needles(measured: Measured) -> Plot | None:
    if not (found := measured.needles):
        return None
    means = {each.number: each.mean or 0.0 for each in found.needles}
    traces = [Trace("needle", list(means), list(means.values()), "dots")]
    if odd := sorted({*found.high, *found.low, *found.missing}):
        traces.append(Trace("stands out", odd, [means[number] for number in odd], "marks"))
    panel = Panel(_axis(measured, "mean peak"), tuple(traces))
    caption = "Needle 1 is the first to strike after the index. One that never strikes is at 0."
    return Plot(f"{measured.label}: by needle", "needle", (panel,), caption, whole_x=True)


def _spectrum(measured: Measured) -> Plot | None:
    spectrum = measured.survey.spectrum
    if not spectrum or any(flag.code == "constant" for flag in measured.survey.flags):
        return None
    kept = spectrum.frequencies_hz >= spectrum.resolution_hz
    hz, amplitudes = spectrum.frequencies_hz[kept], spectrum.amplitudes[kept]
    if not amplitudes.max() > 0:
        return None
    unit, per_hz = next((u, k) for u, k in _HERTZ if hz[0] * k >= 0.1 or u == "Hz")
    # Keep the highest point of each equal step of a logarithmic axis, so no line is lost.
    starts = np.unique(np.searchsorted(hz, np.geomspace(hz[0], hz[-1], 2000)[:-1]))
    tops = np.maximum.reduceat(amplitudes, starts).clip(_SPECTRUM_DEPTH * amplitudes.max())
    traces = [Trace("spectrum", per_hz * hz[starts], tops)]
    if lines := spectrum.lines:
        at = [per_hz * line.frequency_hz for line in lines]
        traces.append(Trace("line", at, [line.amplitude for line in lines], "marks"))
    panel = Panel(_axis(measured, "amplitude"), tuple(traces), log_y=True)
    caption = f"The resolution is {shown(per_hz * spectrum.resolution_hz, 3)} {unit}."
    return Plot(f"{measured.label}: spectrum", f"frequency, {unit}", (panel,), caption, log_x=True)


def _cycles(measured: Measured) -> Plot | None:
    def trace(label: str, cycles: Cycles, series: int) -> Trace:
        order = np.argsort(-cycles.ranges)
        kept = np.unique(np.geomspace(1, len(order), 1000).round().astype(int)) - 1
        counted = np.cumsum(cycles.counts[order])
        return Trace(label, counted[kept], cycles.ranges[order][kept], "steps", series)

    both = {"this record": measured.cycles, "reference": measured.reference_cycles}
    traces = tuple(
        trace(label, cycles, series)
        for series, (label, cycles) in enumerate(both.items())
        if cycles and len(cycles.ranges) > 1
    )
    if not traces:
        return None
    panel = Panel(_axis(measured, "range"), traces, from_zero=True)
    title = f"{measured.label}: rainflow"
    return Plot(title, "cycles of this range or more", (panel,), log_x=True)
