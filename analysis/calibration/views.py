"""A calibration as tables and a plot."""

import math

import numpy as np
from numpy.polynomial import Polynomial

from analysis.calibration.branches import on_down_branch
from analysis.calibration.curve import Curve
from analysis.calibration.record import Calibration
from analysis.findings import Findings, TextTable
from analysis.numbers import MISSING, shown
from analysis.plots import Panel, Plot, Trace
from analysis.records import Floats

POINTS = "Points"
_MOST_POINTS_LISTED = 200


def curve_findings(
    curve: Curve, load_label: str = "Load", reading_label: str = "Reading"
) -> Findings:
    """Of a fit that belongs to no channel."""
    findings = Findings(
        title=f"Calibration curve: {reading_label} against {load_label}",
        about=f"A polynomial of degree {curve.degree} through {len(curve.loads)} points.",
        plots=[_plot(curve, load_label, reading_label)],
        tables=[_coefficient_table(curve, load_label, reading_label), _quality_table(curve)],
    )
    if len(curve.loads) <= _MOST_POINTS_LISTED:
        findings.tables.append(_point_table(curve, load_label, reading_label))
    if curve.residual_sd is None:
        findings.warnings.append(
            f"the curve must pass through all {len(curve.loads)} points, so they show neither "
            "its scatter nor how well it fits between them"
        )
    return findings


def calibration_findings(calibration: Calibration) -> Findings:
    findings = curve_findings(calibration.curve, f"Load, {calibration.unit}")
    findings.title = f"Calibration of {calibration.channel}"
    findings.simulated = calibration.simulated
    findings.about += (
        f" Made on {calibration.date} (method: {calibration.method}), and valid until "
        f"{calibration.valid_until}. {calibration.note or ''}"
    ).rstrip()
    findings.tables.insert(2, _uncertainty_table(calibration))
    return findings


def _coefficient_table(curve: Curve, load_label: str, reading_label: str) -> TextTable:
    sd = curve.coefficient_sd
    terms = ["constant", "x", *(f"x^{power}" for power in range(2, curve.degree + 1))]
    rows = tuple(
        (term, f"{value:.9g}", MISSING if sd is None else f"{sd[power]:.3g}")
        for power, (term, value) in enumerate(zip(terms, curve.coefficients, strict=True))
    )
    caption = f"The terms add up to “{reading_label}”, and x is “{load_label}”."
    return TextTable("Coefficients", ("Term", "Coefficient", "SD"), rows, caption)


def _quality_table(curve: Curve) -> TextTable:
    rows = (
        ("Residual SD, as a reading", shown(curve.residual_sd, 3)),
        ("Degrees of freedom", str(curve.degrees_of_freedom)),
        ("Non-linearity, % of span", shown(curve.non_linearity_percent, 3)),
        ("Hysteresis, % of span", shown(curve.hysteresis_percent, 3)),
    )
    caption = (
        "Non-linearity is from the best straight line, and needs three loads. Hysteresis is the "
        "widest gap between the way up and the way down, and needs both."
    )
    return TextTable("Quality of the fit", ("Figure", "Value"), rows, caption)


def _uncertainty_table(calibration: Calibration) -> TextTable:
    low, high = min(calibration.loads), max(calibration.loads)
    rows = []
    for load in np.linspace(low, high, 5).tolist():
        if abs(load) > 1e-9 * (high - low):
            terms = calibration.uncertainty_terms(load).values()
            # Rounding leaves traces of terms that are really absent.
            parts = [term if term > 1e-9 * (high - low) else 0 for term in terms]
            total = math.hypot(*parts)
            figures = (*parts, total, 100 * total / abs(load))
            rows.append((shown(load), *(shown(figure or None, 2) for figure in figures)))
    header = ("Load", "Reference", "Scatter", "Hysteresis, lack of fit", "Combined", "% of load")
    caption = (
        "For a load measured from a fresh zero; about twice this is the 95 % half-width. The "
        f"reference is known to {calibration.reference_percent:g} % (95 %). The residuals count "
        "once: repeats divide them into scatter and the rest, and without repeats they count as "
        "whichever is worse."
    )
    return TextTable(f"Standard uncertainty, {calibration.unit}", header, tuple(rows), caption)


def _point_table(curve: Curve, load_label: str, reading_label: str) -> TextTable:
    points = (curve.loads, on_down_branch(curve.loads), curve.readings, _residuals(curve))
    rows = tuple(
        (shown(load, 7), "down" if down else "up", shown(reading, 7), shown(residual, 3))
        for load, down, reading, residual in zip(*points, strict=True)
    )
    return TextTable(POINTS, (load_label, "Way", reading_label, "Residual, % of span"), rows)


def _residuals(curve: Curve) -> Floats:
    """In % of the span, without the last bits' rounding."""
    return np.asarray(np.round(100 * curve.residuals / np.ptp(curve.readings), 10) + 0.0)


def _plot(curve: Curve, load_label: str, reading_label: str) -> Plot:
    down = on_down_branch(curve.loads)
    grid = np.linspace(curve.loads.min(), curve.loads.max(), 200)

    def panel(label: str, fitted: Floats, values: Floats) -> Panel:
        traces = [Trace(f"Curve of degree {curve.degree}", grid, fitted, "predicted")]
        if not down.all():
            traces.append(Trace("Up", curve.loads[~down], values[~down], "points"))
        if down.any():
            traces.append(Trace("Down", curve.loads[down], values[down], "points", series=1))
        return Panel(label, tuple(traces))

    panels = (
        panel(reading_label, Polynomial(curve.coefficients)(grid), curve.readings),
        panel("Residual, % of span", np.zeros_like(grid), _residuals(curve)),
    )
    caption = (
        "A bow in the residuals calls for a higher degree. A gap between up and down is "
        "hysteresis, which no curve removes."
    )
    return Plot("Curve and residuals", load_label, panels, caption)
