"""Needle-cam impacts: the mean peak force at each speed, and one needle against another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analysis.budget import Term, scaled
from analysis.compare.blows import Blows, measure_blows
from analysis.compare.chain import pulse_error, sampling_error, speed_flags
from analysis.compare.channels import Gauge, gauges, note_flags, speed_gauge, summary_index
from analysis.compare.impact_views import ImpactSeries, blow_plots, series_table, speed_plot
from analysis.compare.tolerances import NEEDLE_TABLES, propagate
from analysis.compare.verdict import Estimate, judge
from analysis.findings import Findings, TextTable, budgeted
from analysis.machine import Machine, train_of, with_values
from analysis.numbers import shown
from analysis.runs import Run, Window
from analysis.statistics import ratio_of_means, summarize
from analysis.theory import impact_force
from analysis.theory.needle import needle_rebound

QUANTITIES = ("horizontal_force_n", "vertical_force_n", "load_reduction")

_AXES = {"force_x": "horizontal", "force_y": "vertical"}


@dataclass(frozen=True, eq=False)
class _Capture:
    run: Run
    window: Window
    speed: Gauge
    marker: Gauge
    speed_m_s: float


def evaluate(runs: Sequence[Run], findings: Findings) -> None:
    series = []
    for run in runs:
        own = [s for window in run.windows("impacts") for s in _evaluate(run, window, findings)]
        _count_blows(own, findings)
        if own:
            findings.plots += blow_plots(own)
        series += own
    if series:
        findings.plots.append(speed_plot(series))
        findings.tables.append(series_table(series))
        _compare_needles([s for s in series if s.axis == "horizontal"], findings)


def _evaluate(run: Run, window: Window, findings: Findings) -> list[ImpactSeries]:
    machine = run.manifest.machine
    speed = speed_gauge(run, window, train_of(machine))
    mean_rad_s = float(speed.channel.values.mean())
    speed_m_s = machine.surface_speed_m_s(mean_rad_s if mean_rad_s > 0 else window.speed_rad_s)
    capture = _Capture(run, window, speed, gauges(run, window, "contact")[0], speed_m_s)
    predicted = propagate(partial(forces_n, speed_m_s), NEEDLE_TABLES, machine)
    return [
        _evaluate_axis(capture, gauge, axis, predicted[axis], findings)
        for measures, axis in _AXES.items()
        for gauge in gauges(run, window, measures)[:1]
    ]


def forces_n(speed_m_s: float, machine: Machine) -> dict[str, float]:
    force = impact_force(machine, speed_m_s)
    peak_n = force.damped_peak_force_n
    return {"horizontal": peak_n, "vertical": peak_n * force.vertical_force_n / force.peak_force_n}


def _evaluate_axis(
    capture: _Capture, gauge: Gauge, axis: str, predicted: Estimate, findings: Findings
) -> ImpactSeries:
    manifest = capture.run.manifest
    theory = impact_force(manifest.machine, capture.speed_m_s)
    error = pulse_error(gauge.spec, theory.contact_s)
    gauge.flags += speed_flags(gauge.spec, error, theory.contact_s, manifest.rate_hz)
    gauge.chain_error = error + sampling_error(theory.contact_s, manifest.rate_hz)
    note_flags(findings, manifest.case, gauge)

    blows = measure_blows(gauge.channel, capture.marker.channel)
    doubts = gauge.doubts + capture.speed.doubts + _count_doubts(capture, blows)
    summary = summarize(blows.peaks) if len(blows.peaks) > 1 else None
    mean_n, budget = math.nan, tuple[Term, ...]()
    if summary:  # each blow is measured from the level beside it
        scatter = Term("scatter", summary.sem, summary.n - 1)
        mean_n, budget = summary.mean, gauge.budget(summary.mean, scatter, from_zero=False)
    asked = f"{manifest.machine.surface_speed_m_s(capture.window.speed_rad_s):.3g} m/s"
    names = (manifest.case, f"{axis}_force_n", asked, f"{axis} force", "N")
    reading = budgeted(names, mean_n, budget, doubts)
    # The force is proportional to the speed, which is measured too.
    speed_rad_s = capture.window.speed_rad_s
    share = capture.speed.calibration_term(speed_rad_s).standard / speed_rad_s
    predicted = predicted.plus(Term("measured speed", predicted.value * share))
    bound_n = theory.peak_force_n if axis == "horizontal" else theory.vertical_force_n
    findings.add(judge(reading, predicted, bound_n))
    return ImpactSeries(
        manifest.machine, axis, gauge, capture.marker, blows, summary, reading, theory
    )


def _count_doubts(capture: _Capture, blows: Blows) -> tuple[str, ...]:
    machine = capture.run.manifest.machine
    if machine.require_needle().stroke_m:
        there = with_values(machine, {"cylinder.speed_m_s": capture.speed_m_s})
        if needle_rebound(there).strikes_again:
            return ("the needles rebound and strike again, so first blows cannot be told apart",)
    pitch_m = machine.require_cylinder().pitch_m
    passing = capture.speed_m_s * (capture.window.end_s - capture.window.start_s) / pitch_m
    if len(blows.peaks) < passing / 2 - 2:
        return (f"the marker shows {len(blows.peaks)} blows while {passing:.0f} needles passed",)
    return ()


def _count_blows(series: list[ImpactSeries], findings: Findings) -> None:
    for name in dict.fromkeys(s.gauge.spec.name for s in series):
        peaks = np.concatenate([s.blows.peaks for s in series if s.gauge.spec.name == name])
        index = summary_index(findings, series[0].reading.case, name)
        mean = float(peaks.mean()) if len(peaks) else None
        findings.channels[index] = replace(
            findings.channels[index], impact_count=len(peaks), mean_impact=mean
        )


def _compare_needles(series: list[ImpactSeries], findings: Findings) -> None:
    """Each later case against the first, at the speeds that they share."""
    stock = {s.reading.of: s for s in series if s.reading.case == series[0].reading.case}
    rows = []
    for other in series:
        first = stock.get(other.reading.of)
        if first is None or first is other or not (first.summary and other.summary):
            continue
        ratio = ratio_of_means(first.summary, other.summary)
        # One gauge reads both, so its gain cancels; its non-linearity and dynamics do not.
        own = [term for term in first.reading.budget if term.source != "calibration"]
        budget = scaled((*own, *scaled(other.reading.budget, ratio.value)), 1 / other.summary.mean)
        doubts = first.reading.doubts or other.reading.doubts
        case, speed = other.reading.case, other.reading.of
        names = (case, "load_reduction", speed, "load reduction", "")
        reading = budgeted(names, ratio.value, budget, doubts)
        predict = partial(_ratio, first.theory.speed_m_s, other.theory.speed_m_s)
        predicted = propagate(predict, NEEDLE_TABLES, first.machine, other.machine)["ratio"]
        findings.add(judge(reading, predicted))
        interval = f"{shown(ratio.low, 3)} to {shown(ratio.high, 3)}"
        rows.append((case, speed or "", shown(ratio.value, 3), interval, shown(predicted.value, 3)))
    if rows:
        header = ("Case", "Speed", "Ratio", "95 % interval", "Predicted")
        caption = (
            f"The mean horizontal peak of {series[0].reading.case!r} over that of each case. "
            "The interval is Fieller's, from the scatter of the blows alone."
        )
        findings.tables.append(TextTable("Load reduction", header, tuple(rows), caption))


def _ratio(first_m_s: float, other_m_s: float, first: Machine, other: Machine) -> dict[str, float]:
    top_n, bottom_n = forces_n(first_m_s, first), forces_n(other_m_s, other)
    return {"ratio": top_n["horizontal"] / bottom_n["horizontal"]}
