"""Surveyed channels as plots and tables."""

from pathlib import Path

import numpy as np

from analysis.findings import ChannelSummary, Findings, TextTable
from analysis.numbers import shown, time_unit, with_uncertainty
from analysis.plots import Panel, Plot, Trace
from analysis.records import Channel, Recording
from analysis.signals import Survey

_MOST_PLOTTED, _MOST_LISTED = 24, 12

Surveyed = list[tuple[Channel, Survey]]


def survey_findings(recording: Recording, surveys: list[Survey]) -> Findings:
    pairs = list(zip(recording.channels, surveys, strict=True))
    findings = Findings(Path(recording.source).name, warnings=list(recording.warnings))
    findings.about = f"{len(pairs)} channel{'s' * (len(pairs) != 1)}, as the file gives them"
    for channel, survey in pairs:
        peaks = survey.impacts.magnitudes
        mean = float(peaks.mean()) if len(peaks) else None
        findings.channels.append(
            ChannelSummary(
                channel.name,
                channel.group,
                channel.unit,
                survey.peak,
                survey.flags,
                len(peaks),
                mean,
            )
        )
    drawable = [pair for pair in pairs if len(pair[0].values) > 1]
    for channel, survey in drawable[:_MOST_PLOTTED]:
        findings.plots += _plots(channel, survey)
    if len(drawable) > _MOST_PLOTTED:
        findings.warnings.append(
            f"{_MOST_PLOTTED} channels are plotted; pick others with --channel"
        )
    findings.tables = [table for table in (_impact_table(pairs), _mode_table(pairs)) if table.rows]
    return findings


def _plots(channel: Channel, survey: Survey) -> list[Plot]:
    times_s, events = channel.times_s(), survey.impacts.events
    plots = [_oscillogram(channel, survey, channel.name, float(times_s[0]), float(times_s[-1]))]
    if events:
        blow = max(events, key=lambda event: abs(event.peak))
        first_s, last_s = blow.start_s - 2 * blow.duration_s, blow.end_s + 8 * blow.duration_s
        if last_s - first_s < 0.3 * (times_s[-1] - times_s[0]):
            title = f"{channel.name}: the strongest impact"
            plots.append(_oscillogram(channel, survey, title, first_s, last_s))
    return plots


def _oscillogram(channel: Channel, survey: Survey, title: str, from_s: float, to_s: float) -> Plot:
    unit, per_s = time_unit(to_s - from_s)
    if not channel.has_time_base:
        unit, per_s = "samples", 1.0
    times_s = channel.times_s()
    inside = slice(*np.searchsorted(times_s, [from_s, np.nextafter(to_s, np.inf)]))
    traces = [Trace("recorded", per_s * times_s[inside], channel.values[inside])]
    events = [event for event in survey.impacts.events if from_s <= event.time_s <= to_s][:2000]
    if events:
        at_s = np.array([event.time_s for event in events])
        marks = np.interp(at_s, times_s, channel.values)
        traces.append(Trace("impact", per_s * at_s, marks, "marks"))
    label = f"{channel.name}, {channel.unit or 'unit not given'}"
    return Plot(title, f"time, {unit}", (Panel(label, tuple(traces)),))


def _impact_table(pairs: Surveyed) -> TextTable:
    rows = []
    for channel, survey in pairs:
        per_s = 1e3 if channel.has_time_base else 1.0
        strongest = sorted(survey.impacts.events, key=lambda e: -abs(e.peak))[:_MOST_LISTED]
        rows += [
            (
                channel.name,
                shown(per_s * event.time_s, 6),
                shown(event.peak),
                channel.unit or "",
                *(
                    shown(per_s * value, 3)
                    for value in (event.duration_s, event.rise_s, event.impulse)
                ),
            )
            for event in sorted(strongest, key=lambda event: event.time_s)
        ]
    header = ("Channel", "Time, ms", "Peak", "Unit", "Duration, ms", "Rise, ms", "Impulse, unit·ms")
    caption = (
        f"Up to {_MOST_LISTED} of each channel's strongest, measured from the baseline. "
        "Without a time base, times are in samples."
    )
    return TextTable("Impacts", header, tuple(rows), caption)


def _mode_table(pairs: Surveyed) -> TextTable:
    rows = tuple(
        (
            c.name,
            with_uncertainty(mode.frequency_hz, mode.frequency_u_hz),
            shown(mode.log_decrement, 2),
        )
        for c, survey in pairs
        for mode in survey.modes
    )
    return TextTable("Ringing", ("Channel", "Frequency, Hz", "Logarithmic decrement"), rows)
