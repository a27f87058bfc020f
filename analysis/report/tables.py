"""Findings as rows of text, shared by the page and the console."""

import re
from collections.abc import Iterable
from dataclasses import replace

from analysis.budget import by_source, combined, coverage_factor
from analysis.findings import Check, Findings, TextTable, counted_verdicts
from analysis.numbers import MISSING, shown, with_uncertainty
from analysis.statistics import Assessment

CHANNEL_HEADER = ("Group", "Channel", "Unit", "Peak", "Impacts", "Mean impact", "Flags")

_MOST_NUMBERS = 20
_SOURCES = ("scatter", "calibration", "zero", "resolution", "bandwidth")
_FIGURE = re.compile(r"([-+–≤≥±.\d ]|(?<=\d)e| to | of |\(sim\.\))+")


def headline(findings: Findings) -> str:
    counted = counted_verdicts(comparison.verdict for comparison in findings.comparisons)
    sentences = [f"Comparisons with {_predictor(findings)}: {counted}."] if counted else []
    if findings.checks:
        met = sum(check.passed for check in findings.checks)
        sentences.append(f"Acceptance limits: {met} of {len(findings.checks)} met.")
    return " ".join(sentences)


def comparison_table(findings: Findings) -> TextTable:
    header = ("Case", "Quantity", "Unit", "Measured", "Predicted", "Bound", "Verdict", "Why")
    rows = tuple(
        (
            item.reading.case,
            item.reading.title,
            item.reading.unit,
            with_uncertainty(item.reading.value, item.reading.uncertainty),
            with_uncertainty(item.predicted, item.predicted_uncertainty)
            + " (sim.)" * (item.method == "simulated"),
            shown(item.bound),
            item.verdict,
            item.reason,
        )
        for item in findings.comparisons
    )
    caption = (
        "± is a 95 % half-width. Two values agree when they differ by no more than their two "
        "half-widths added in quadrature. The bound is that of the undamped, ideal machine."
    )
    if _predictor(findings) != "theory":
        caption += " A prediction marked (sim.) is simulated, as theory has no closed form for it."
    return TextTable(f"Comparison with {_predictor(findings)}", header, rows, caption)


def limit_table(findings: Findings) -> TextTable:
    header = ("Case", "Quantity", "Unit", "Measured", "Limit", "Verdict", "Why")
    rows = tuple(
        (
            check.reading.case,
            check.reading.title,
            check.reading.unit,
            with_uncertainty(check.reading.value, check.reading.uncertainty),
            _limit_text(check),
            "met" if check.passed else "failed",
            check.reason,
        )
        for check in findings.checks
    )
    return without_empty_columns(TextTable("Acceptance limits", header, rows))


def reading_table(findings: Findings) -> TextTable:
    """The readings that neither a comparison nor a limit shows."""
    judged = {item.reading for item in findings.comparisons} | {c.reading for c in findings.checks}
    rows = tuple(
        (r.case, r.title, r.unit, with_uncertainty(r.value, r.uncertainty))
        for r in findings.readings
        if r not in judged
    )
    return TextTable("Other readings", ("Case", "Quantity", "Unit", "Measured"), rows)


def budget_table(findings: Findings) -> TextTable:
    budgets = [(r, by_source(r.budget)) for r in findings.readings if r.budget and not r.doubts]
    sources = list(dict.fromkeys([*_SOURCES, *(s for _, own in budgets for s in own)]))
    sources = [s for s in sources if any(own.get(s) for _, own in budgets)]
    rows = tuple(
        (
            *(r.case, r.title, r.unit),
            *(shown(own.get(source) or None, 2) for source in sources),
            *(shown(combined(r.budget), 2), f"{coverage_factor(r.budget):.2f}"),
            shown(r.uncertainty, 2),
        )
        for r, own in budgets
    )
    header = ("Case", "Quantity", "Unit", *map(str.capitalize, sources), "Combined", "k", "95 %")
    caption = "Standard uncertainties, in the quantity's unit. k is the coverage factor."
    return TextTable("Uncertainty of each measurement", header, rows, caption)


def prediction_budget_table(findings: Findings) -> TextTable:
    rows = []
    for item in findings.comparisons:
        own = sorted(by_source(item.predicted_budget).items(), key=lambda term: -term[1])
        largest = "; ".join(f"{source} {shown(standard, 2)}" for source, standard in own[:3])
        total = shown(combined(item.predicted_budget), 2)
        rows += [(item.reading.case, item.reading.title, item.reading.unit, total, largest)] * bool(
            own
        )
    header = ("Case", "Quantity", "Unit", "Combined", "Largest terms")
    caption = "Standard uncertainties from the tolerances in the machine file."
    return TextTable("Uncertainty of each prediction", header, tuple(rows), caption)


def channel_rows(findings: Findings) -> tuple[tuple[str, ...], ...]:
    return tuple(
        (
            channel.group or "",
            channel.name,
            channel.unit or "",
            shown(channel.peak, 5),
            str(channel.impact_count),
            shown(channel.mean_impact),
            ", ".join(flag.code for flag in channel.flags),
        )
        for channel in findings.channels
    )


def channel_table(findings: Findings) -> TextTable:
    caption = "Peak is the sample farthest from zero. Impacts are measured from the baseline."
    return without_empty_columns(
        TextTable("Channels", CHANNEL_HEADER, channel_rows(findings), caption)
    )


def flag_table(findings: Findings) -> TextTable:
    rows = tuple(
        (channel.group or "", channel.name, flag.code, flag.message)
        for channel in findings.channels
        for flag in channel.flags
    )
    return without_empty_columns(TextTable("Flags", ("Group", "Channel", "Flag", "Meaning"), rows))


def without_empty_columns(table: TextTable) -> TextTable:
    kept = [i for i in range(len(table.header)) if any(row[i] for row in table.rows)]
    rows = tuple(tuple(row[i] for i in kept) for row in table.rows)
    return replace(table, header=tuple(table.header[i] for i in kept), rows=rows)


def numeric_columns(table: TextTable) -> list[bool]:
    """Which columns hold figures, and so align to the right."""
    if table.header[:1] == ("Key",):
        return [False] * len(table.header)
    return [all(map(_FIGURE.fullmatch, column)) for column in zip(*table.rows, strict=True)]


def listed(items: Iterable[object]) -> str:
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - _MOST_NUMBERS} more" if len(texts) > _MOST_NUMBERS else ""
    return ", ".join(texts[:_MOST_NUMBERS]) + rest or "none"


def normality_text(found: Assessment) -> str:
    if not (test := found.normality):
        return MISSING
    p_value = "p < 0.001" if test.p_value < 0.001 else f"p = {test.p_value:.2g}"
    return f"{'plausible' if test.plausible else 'rejected'} ({p_value})"


def _predictor(findings: Findings) -> str:
    methods = {comparison.method for comparison in findings.comparisons}
    if "simulated" not in methods:
        return "theory"
    return "theory and simulation" if "theory" in methods else "simulation"


def _limit_text(check: Check) -> str:
    if check.min is not None and check.max is not None:
        return f"{shown(check.min)} to {shown(check.max)}"
    return f"≤ {shown(check.max)}" if check.min is None else f"≥ {shown(check.min)}"
