"""What is on the desk, as a figure, data or a report, written by the command line's writers."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from analysis import plots
from analysis.numbers import time_unit
from analysis.records import Floats, Recording
from rig.gui.desk.sources import Lane, Source, Trace
from rig.gui.tasks import Task

if TYPE_CHECKING:
    from analysis.signals import Spectrum

# Writes to a path, and returns any notes for the user.
Writer = Callable[[Path, Task], Sequence[str]]

FIGURE_FILTERS = ("PNG picture (*.png)", "SVG drawing (*.svg)", "PDF (*.pdf)")
COMMA_FILTER = "CSV with a decimal comma (*.csv)"
DATA_FILTERS = (
    "CSV (*.csv)",
    COMMA_FILTER,
    "Excel (*.xlsx)",
    "MATLAB (*.mat)",
    "HDF5 (*.h5)",
    "TDMS (*.tdms)",
)
REPORT_FILTERS = ("Report (*.html)",)
_FIGURE_COLUMNS = 1000
_ONE_AT_A_TIME = threading.Lock()  # matplotlib's settings are shared by all threads


def export(write: Writer, path: Path, task: Task) -> Sequence[str]:
    """A cancelled export leaves no new file."""
    with _ONE_AT_A_TIME:
        task.progress()
        existed = path.exists()
        notes = write(path, task)
        if task.cancelled and not existed:
            path.unlink()
    return notes


def figure_writer(plot: plots.Plot) -> Writer:
    def write(path: Path, _: Task) -> Sequence[str]:
        from analysis.report.figures import write_plot

        write_plot(path, plot)
        return ()

    return write


def view_figure(
    lanes: Sequence[Lane],
    view_s: tuple[float, float],
    timed: bool,
    marks: dict[Trace, tuple[Floats, Floats]],
) -> plots.Plot:
    start_s, end_s = view_s
    unit, per_s = time_unit(max(abs(start_s), abs(end_s))) if timed else ("", 1.0)
    records = list(dict.fromkeys(trace.record for lane in lanes for trace in lane.traces))

    def drawn(name: str, x: Floats, y: Floats, style: plots.Style, series: int) -> plots.Trace:
        inside = (x >= start_s) & (x <= end_s)
        return plots.Trace(name, x[inside] * per_s, y[inside], style, series)

    # Under the style "predicted", all measured traces would be drawn in one colour.
    prediction: plots.Style = "bound" if records[1:] else "predicted"
    panels = []
    for lane in lanes:
        traces = []
        for trace in lane.traces:
            curve, series = trace.curve(*view_s, _FIGURE_COLUMNS), records.index(trace.record)
            if trace.predicted:
                traces.append(drawn("predicted", *curve, prediction, series))
            else:
                traces.append(drawn(_legend(trace), *curve, "measured", series))
            if trace in marks and len(marks[trace][0]):
                times_s, peaks = marks[trace]
                traces.append(drawn("impacts", times_s + trace.record.shift_s, peaks, "marks", 0))
        panels.append(plots.Panel(lane.title, tuple(traces)))
    axis = f"Time, {unit}" if timed else "Sample"
    return plots.Plot("", axis + _origin([t for lane in lanes for t in lane.traces]), tuple(panels))


def spectrum_figure(lane: Lane, spectra: dict[Trace, "Spectrum"], log: bool) -> plots.Plot:
    traces = tuple(
        plots.Trace(trace.title, each.frequencies_hz[1:], each.amplitudes[1:], series=series)
        for series, (trace, each) in enumerate(spectra.items())
    )
    panel = plots.Panel(f"Amplitude of {lane.title}", traces, log_y=log, from_zero=True)
    return plots.Plot("", "Frequency, Hz" + _origin(list(spectra)), (panel,), log_x=log)


def data_writer(lanes: Sequence[Lane], span_s: tuple[float, float] | None, comma: bool) -> Writer:
    """The measured traces with their recorded times; all of each if there is no `span_s`."""
    traces = [trace for lane in lanes for trace in lane.measured]
    channels = [trace.between(*span_s) if span_s else trace.channel for trace in traces]
    if len({trace.record for trace in traces}) > 1:
        channels = [replace(c, group=t.title) for c, t in zip(channels, traces, strict=True)]
    recording = Recording("the selection", tuple(channels))

    def write(path: Path, _: Task) -> Sequence[str]:
        from analysis.export import export_recording

        in_csv = path.suffix.lower() == ".csv"
        return export_recording(recording, path, decimal_comma=comma and in_csv).warnings

    return write


def report_writer(
    sources: Sequence[Source], channel: str | None, threshold: float | None
) -> Writer:
    """With a `threshold`, a source that has `channel` is measured on that channel alone."""

    def write(path: Path, task: Task) -> Sequence[str]:
        from analysis.offline import Measuring, analyze
        from analysis.report import write_report
        from simulator import replay

        studies = []
        for source in sources:
            task.progress(f"Analysing {source.path.name}")
            names = {trace.channel.name for record in source.records for trace in record.traces}
            chosen = [channel] if threshold and channel and channel in names else []
            measuring = Measuring(threshold=threshold if chosen else None)
            studies.append(
                analyze(source.path, chosen, None, source.options, measuring, replay=replay)
            )
        task.progress(f"Writing {path.name}")
        write_report(path, *studies)
        return ()

    return write


def _legend(trace: Trace) -> str:
    shift_s = trace.record.shift_s
    return trace.title + (f", shifted by {shift_s:g}" if shift_s else "")


def _origin(traces: Sequence[Trace]) -> str:
    simulated = {trace.record.title: trace.record.simulated for trace in traces}
    if all(simulated.values()):
        return " (simulated stand)"
    names = [title for title, it_is in simulated.items() if it_is]
    return f" (simulated: {', '.join(names)})" if names else ""
