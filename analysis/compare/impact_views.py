"""Plots and tables of measured needle blows."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.compare.blows import Blows
from analysis.compare.channels import Gauge
from analysis.findings import Reading, TextTable
from analysis.machine import Machine
from analysis.numbers import shown, with_uncertainty
from analysis.plots import Panel, Plot, Trace
from analysis.statistics import Summary
from analysis.theory import ImpactForce, impact_force

_SHOWN_BLOWS = 4


@dataclass(frozen=True, eq=False)
class ImpactSeries:
    """The blows of one case at one speed, along one axis."""

    machine: Machine
    axis: str
    gauge: Gauge
    marker: Gauge
    blows: Blows
    summary: Summary | None
    reading: Reading
    theory: ImpactForce

    @property
    def axis_share(self) -> float:
        vertical = self.theory.vertical_force_n / self.theory.peak_force_n
        return 1.0 if self.axis == "horizontal" else vertical


def blow_plots(series: list[ImpactSeries]) -> list[Plot]:
    """One case at its highest speed: a few blows in a row, then a typical one in detail."""
    top = max(series, key=lambda s: s.theory.speed_m_s)
    axes = [s for s in series if s.reading.of == top.reading.of]
    blows, name = axes[0].blows, f"{top.reading.case} at {top.reading.of}"
    if len(blows.peaks) < _SHOWN_BLOWS:
        return []
    pulse_s = float(np.median(blows.contacts_s))
    in_row_s = (-pulse_s, blows.starts_s[_SHOWN_BLOWS - 1] - blows.starts_s[0] + 2 * pulse_s)
    row = [_panel(s.gauge, f"{s.axis} force, N", blows.starts_s[0], in_row_s, 1e3) for s in axes]
    row.append(_panel(top.marker, "contact marker", blows.starts_s[0], in_row_s, 1e3))

    typical_s = blows.starts_s[np.abs(blows.peaks - blows.peaks.mean()).argmin()]
    span_s = (-0.3 * pulse_s, 1.6 * pulse_s)
    detail = []
    for s in axes:
        panel = _panel(s.gauge, f"{s.axis} force, N", typical_s, span_s, 1e6)
        times_us, pulse_n = 1e6 * s.theory.pulse_times_s, s.theory.damped_pulse_n * s.axis_share
        level_n = (
            np.interp(typical_s, s.blows.starts_s, s.blows.baselines) if len(s.blows.peaks) else 0
        )
        bound_n = [level_n + s.theory.peak_force_n * s.axis_share] * 2
        theory = (
            Trace("predicted", times_us, level_n + pulse_n, "predicted"),
            Trace("undamped peak", 1e6 * np.array(span_s), bound_n, "bound"),
        )
        detail.append(Panel(panel.y_label, panel.traces + theory))
    caption = (
        "The blow nearest to the mean peak, from the marker's edge. "
        "The measured curve lags by the delay of the amplifier's filter."
    )
    return [
        Plot(f"{name}: successive blows", "time, ms", tuple(row)),
        Plot(f"{name}: one blow", "time, µs", tuple(detail), caption),
    ]


def _panel(gauge: Gauge, label: str, zero_s: float, span_s: tuple[float, float], k: float) -> Panel:
    times_s = gauge.channel.times_s() - zero_s
    inside = (times_s >= span_s[0]) & (times_s <= span_s[1])
    trace = Trace("measured", k * times_s[inside], gauge.channel.values[inside])
    return Panel(label, (trace,), measures=gauge.spec.measures)


def speed_plot(series: list[ImpactSeries]) -> Plot:
    sweep_m_s = np.linspace(0.02, 1.1, 12) * max(s.theory.speed_m_s for s in series)
    cases = list(dict.fromkeys(s.reading.case for s in series))
    panels = []
    for axis in dict.fromkeys(s.axis for s in series):
        traces = []
        for colour, case in enumerate(cases):
            own = [s for s in series if (s.axis, s.reading.case) == (axis, case)]
            if not own:
                continue
            means_n = [s.reading.value or math.nan for s in own]
            errors_n = [s.reading.uncertainty or 0.0 for s in own]
            speeds_m_s = [s.theory.speed_m_s for s in own]
            theory = [impact_force(own[0].machine, v).damped_peak_force_n for v in sweep_m_s]
            line_n = np.array(theory) * own[0].axis_share
            traces.append(Trace(case, speeds_m_s, means_n, "points", colour, errors_n))
            traces.append(Trace(f"{case}, predicted", sweep_m_s, line_n, "line", colour))
        panels.append(Panel(f"{axis} peak, N", tuple(traces), from_zero=True))
    caption = "Mean peak of the blows at each speed. The bars are 95 % intervals."
    return Plot("Peak force against speed", "cylinder speed, m/s", tuple(panels), caption)


def series_table(series: list[ImpactSeries]) -> TextTable:
    rows = tuple(
        (
            s.reading.case,
            s.axis,
            shown(s.theory.speed_m_s, 3),
            str(s.summary.n),
            with_uncertainty(s.summary.mean, s.summary.half_width),
            shown(s.summary.sd, 2),
            shown(float(s.blows.peaks.max())),
            shown(1e6 * float(s.blows.contacts_s.mean()), 3),
            shown(1e6 * float(s.theory.pulse_times_s[-1]), 3),
        )
        for s in sorted(series, key=lambda s: s.axis)
        if s.summary
    )
    header = ("Case", "Axis", "Speed, m/s", "Blows", "Mean peak, N", "SD, N", "Largest, N")
    caption = "Student 95 % intervals of the mean, from the scatter of the blows alone."
    return TextTable("Blows", (*header, "Contact, µs", "Predicted, µs"), rows, caption)
