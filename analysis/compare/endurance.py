"""A long run, from its running statistics and its captures."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from analysis.budget import Term, rectangular
from analysis.compare.channels import Gauge, gauges
from analysis.compare.tolerances import propagate
from analysis.compare.verdict import judge
from analysis.findings import Findings, Reading, TextTable, budgeted
from analysis.machine import Machine, train_of
from analysis.machine.channels import GAUGES
from analysis.numbers import shown
from analysis.plots import Panel, Plot, Trace
from analysis.runs import Run, Window

QUANTITIES = ("running_torque_nm", "life_s", "blows", "mean_blow_n", "triggers")

Event = dict[str, Any]


def evaluate(runs: Sequence[Run], findings: Findings) -> None:
    for run in runs:
        tallies = [event for event in run.events if event["event"] == "tally"]
        captures = run.windows("capture")
        if not (tallies and captures):
            continue
        found = [g for kind in GAUGES for g in gauges(run, captures[0], kind)]
        found = [gauge for gauge in found if all(gauge.spec.name in t["channels"] for t in tallies)]
        _add_running_torques(run, found, tallies, findings)
        _add_counts(run, found, tallies, findings)
        findings.tables.append(_statistics_table(run, found, tallies))
        findings.plots += [_trend(run, found, tallies), *_cycle_plots(run, found)]
        shown_captures = {window.facts["why"]: window for window in reversed(captures)}
        findings.plots += [
            _capture_plot(run, window) for window in reversed(shown_captures.values())
        ]


def _column(gauge: Gauge, tallies: list[Event], key: str) -> Any:
    return np.array([tally["channels"][gauge.spec.name][key] for tally in tallies], dtype=float)


def _mean(gauge: Gauge, tallies: list[Event]) -> float:
    indicated = np.average(_column(gauge, tallies, "mean"), weights=_column(gauge, tallies, "n"))
    return float(gauge.correction.load_of(indicated))


def _add_running_torques(
    run: Run, found: list[Gauge], tallies: list[Event], findings: Findings
) -> None:
    machine = run.manifest.machine
    predicted = {} if machine.carriage else propagate(_running_torques_nm, ("mass",), machine)
    for gauge in found:
        if (link := gauge.spec.of or "") in predicted and predicted[link].value:
            mean_nm, means = _mean(gauge, tallies), _column(gauge, tallies, "mean")
            scatter = gauge.mean_budget(means if len(means) > 1 else gauge.channel.values)[0]
            names = (run.manifest.case, "running_torque_nm", link, "running torque", "N·m")
            reading = budgeted(names, mean_nm, gauge.budget(mean_nm, scatter), gauge.doubts)
            findings.add(judge(reading, predicted[link]))


def _running_torques_nm(machine: Machine) -> dict[str, float]:
    train = train_of(machine)
    return dict(zip(train.link_names, train.running_torque_nm.tolist(), strict=True))


def _add_counts(run: Run, found: list[Gauge], tallies: list[Event], findings: Findings) -> None:
    case, last = run.manifest.case, tallies[-1]
    if run.manifest.settings.get("trigger"):
        findings.readings.append(
            Reading(case, "triggers", None, "triggers", "", last["triggers"], None)
        )
    if not (blows := last.get("blows")):
        return
    findings.readings.append(Reading(case, "blows", None, "blows", "", blows["n"], None))
    gauge = next(gauge for gauge in found if gauge.spec.measures == "force_x")
    if blows["n"] > 1:
        mean_n = float(gauge.correction.load_of(blows["mean"]))
        sem_n = blows["sd"] * gauge.correction.slope / math.sqrt(blows["n"])
        budget = gauge.budget(mean_n, Term("scatter", sem_n, blows["n"] - 1))
        names = (case, "mean_blow_n", None, "mean of the blows' largest samples", "N")
        findings.readings.append(budgeted(names, mean_n, budget, gauge.doubts))
    names = (case, "life_s", None, "needle life", "s")
    if broke := next((e for e in run.events if e["event"] == "needle broke"), None):
        turn = rectangular("resolution", broke["within_s"])
        findings.readings.append(budgeted(names, broke["time_s"], (turn,)))
    else:
        lasted = f"no needle broke in {shown(last['time_s'], 3)} s, so the life is longer"
        findings.readings.append(Reading(*names, None, None, (lasted,)))
        findings.warnings.append(f"{case}: {lasted}")


def _statistics_table(run: Run, found: list[Gauge], tallies: list[Event]) -> TextTable:
    rows = []
    for gauge in found:
        n, means, sds = (_column(gauge, tallies, key) for key in ("n", "mean", "sd"))
        spread = np.average(sds**2 + (means - np.average(means, weights=n)) ** 2, weights=n)
        ends = [_column(gauge, tallies, "min").min(), _column(gauge, tallies, "max").max()]
        figures = [_mean(gauge, tallies), spread**0.5 * gauge.correction.slope]
        figures += sorted(gauge.correction.load_of(ends))
        cycles = sum(_cycles(run, gauge).get("counts", []))
        rows.append((gauge.spec.name, gauge.spec.unit or "", *map(shown, figures), f"{cycles:g}"))
    header = ("Channel", "Unit", "Mean", "SD", "Lowest", "Highest", "Cycles")
    caption = "Of every sample. Cycles are rainflow cycles with a range above 1 % of full scale."
    title = f"{run.manifest.case}: {shown(tallies[-1]['time_s'], 3)} s of running"
    return TextTable(title, header, tuple(rows), caption)


def _cycles(run: Run, gauge: Gauge) -> Event:
    events = (e for e in reversed(run.events) if e["event"] == "cycles")
    return next((event for event in events if event["channel"] == gauge.spec.name), {})


def _trend(run: Run, found: list[Gauge], tallies: list[Event]) -> Plot:
    times_s = [tally["time_s"] for tally in tallies]
    panels = tuple(
        Panel(
            f"{gauge.spec.name}, {gauge.spec.unit}",
            tuple(
                Trace(
                    label,
                    times_s,
                    gauge.correction.load_of(_column(gauge, tallies, key)),
                    "line",
                    i,
                )
                for i, (key, label) in enumerate(
                    {"mean": "mean", "max": "highest", "min": "lowest"}.items()
                )
            ),
        )
        for gauge in found
    )
    return Plot(f"{run.manifest.case}: running statistics", "time at speed, s", panels)


def _cycle_plots(run: Run, found: list[Gauge]) -> list[Plot]:
    plots = []
    for gauge in found:
        if sum((cycles := _cycles(run, gauge)).get("counts", [])):
            counts = np.trim_zeros(np.array(cycles["counts"]), "b")
            ranges = (np.arange(len(counts)) + 1) * cycles["bin"] * gauge.correction.slope
            trace = Trace("cycles", ranges, np.cumsum(counts[::-1])[::-1], "steps")
            panel = Panel("cycles of this range or more", (trace,), log_y=True)
            title = f"{run.manifest.case}: cycles of {gauge.spec.name}"
            plots.append(Plot(title, f"range, {gauge.spec.unit}", (panel,)))
    return plots


def _capture_plot(run: Run, window: Window) -> Plot:
    trigger_s, why = window.facts["trigger_sample"] / run.manifest.rate_hz, window.facts["why"]
    channels = [run.channel(spec.name, window) for kind in GAUGES for spec in run.specs(kind)]
    panels = tuple(
        Panel(
            f"{c.name}, {c.unit}", (Trace("measured", 1e3 * (c.times_s() - trigger_s), c.values),)
        )
        for c in channels
    )
    title = f"{run.manifest.case}: capture at {shown(window.facts['time_s'], 4)} s"
    return Plot(title, "time, ms", panels, moments=((why, 0.0),))
