"""Measured channels as findings: their tables and plots, and a record of how they were made."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from analysis.findings import Findings, TextTable
from analysis.numbers import MISSING, shown
from analysis.offline.measured import Measured
from analysis.offline.measuring import Measuring
from analysis.offline.survey_plots import channel_plots
from analysis.offline.survey_tables import survey_tables
from analysis.readers import ReadOptions
from analysis.report.tables import listed, without_empty_columns

_MOST_PLOTTED = 16


def add_survey(
    findings: Findings, measured: Sequence[Measured], measuring: Measuring, options: ReadOptions
) -> None:
    drawable = [m for m in measured if len(m.channel.values) > 1 and m.survey.peak is not None]
    for each in drawable[:_MOST_PLOTTED]:
        findings.plots += channel_plots(each)
    if len(drawable) > _MOST_PLOTTED:
        findings.warnings.append(
            f"{_MOST_PLOTTED} of {len(drawable)} channels are plotted; pick others with --channel"
        )
    findings.tables += survey_tables(measured)
    findings.steps[:0] = _steps(measured, measuring)
    findings.settings[:0] = [_sampling(measured), *_reading(options)]


def _steps(measured: Sequence[Measured], measuring: Measuring) -> list[str]:
    owners: dict[str, list[str]] = {}
    for each in measured:
        for step in each.steps:
            owners.setdefault(step, []).append(each.label)
    steps = [
        step if len(labels) == len(measured) else f"{listed(labels)}: {step}"
        for step, labels in owners.items()
    ] or ["The samples are measured as recorded, with no filter."]
    if measuring.threshold is None:
        steps.append("Each channel's impact threshold is set from its noise and its typical blow.")
    else:
        steps.append(f"An impact must pass {measuring.threshold:g} from the baseline.")
    if measuring.index:
        steps.append(f"Blows are sorted by needle from each rise of {measuring.index!r}.")
    if measuring.damage_versus:
        share = "per second" if measuring.damage_per_second else "of the whole record"
        steps.append(
            f"Fatigue damage {share} is relative to {Path(measuring.damage_versus).name}, treated "
            f"in the same way, for a Woehler exponent of {measuring.woehler_exponent:g}."
        )
    return steps


def _sampling(measured: Sequence[Measured]) -> TextTable:
    rows = []
    for each in measured:
        channel, impacts = each.channel, each.survey.impacts
        untimed = "uneven" if channel.has_time_base else MISSING
        rate = shown(1 / channel.dt_s, 6) if channel.dt_s else untimed
        levels = (shown(impacts.baseline), shown(impacts.threshold, 3))
        rows.append((each.label, channel.unit or "", str(len(channel.values)), rate, *levels))
    header = ("Channel", "Unit", "Samples", "Rate, S/s", "Baseline", "Impact threshold")
    return without_empty_columns(TextTable("Channels as measured", header, tuple(rows)))


def _reading(options: ReadOptions) -> list[TextTable]:
    rows = tuple((key, str(value)) for key, value in asdict(options).items() if value is not None)
    return [TextTable("Reading options", ("Key", "Value"), rows)] if rows else []
