"""The stiffness of needle and cam, from their deflection under weights."""

from collections.abc import Sequence

import numpy as np

from analysis.budget import Term, normal, scaled
from analysis.calibration import fit_curve
from analysis.compare.channels import gauges
from analysis.compare.tolerances import NEEDLE_TABLES, propagate
from analysis.compare.verdict import judge
from analysis.findings import Findings, TextTable, budgeted
from analysis.machine import Machine
from analysis.numbers import shown
from analysis.plots import Panel, Plot, Trace
from analysis.runs import Run

QUANTITIES = ("stiffness_n_m",)


def evaluate(runs: Sequence[Run], findings: Findings) -> None:
    for run in runs:
        windows, case = run.windows("weight"), run.manifest.case
        forces_n = np.array([window.facts["load"] for window in windows])
        found = [gauges(run, window, "deflection")[0] for window in windows]
        deflections_m = np.array([gauge.channel.values.mean() for gauge in found])
        if len(set(forces_n)) < 2 or len(forces_n) < 3 or not np.isfinite(deflections_m).all():
            findings.warnings.append(f"{case}: too few weights were read to give a stiffness")
            continue
        line = fit_curve(forces_n, deflections_m, 1)
        assert line.covariance is not None
        compliance_m_n, top_n = float(line.coefficients[1]), float(np.ptp(forces_n))
        scatter = Term("scatter", top_n * float(line.covariance[1, 1]) ** 0.5, len(forces_n) - 2)
        budget = found[0].budget(top_n * compliance_m_n, scatter, from_zero=False)
        stiffness_n_m = 1 / compliance_m_n if compliance_m_n > 0 else np.nan
        share = run.manifest.settings["weights_percent"] / 100
        budget = (
            *scaled(budget, stiffness_n_m**2 / top_n),
            normal("weights", share * stiffness_n_m),
        )
        doubts = tuple(dict.fromkeys(doubt for gauge in found for doubt in gauge.doubts))
        names = (case, "stiffness_n_m", None, "pair stiffness", "N/m")
        reading = budgeted(names, stiffness_n_m, budget, doubts)
        predicted = propagate(_stiffness_n_m, NEEDLE_TABLES, run.manifest.machine)[None]
        findings.add(judge(reading, predicted))

        rows = (
            ("needle.stiffness_n_m", shown(stiffness_n_m)),
            (
                "tolerance.stiffness_percent",
                shown(100 * (reading.uncertainty or np.nan) / stiffness_n_m, 2),
            ),
        )
        findings.tables.append(TextTable(f"{case}: for the machine file", ("Key", "Value"), rows))
        ends_n, zero_m = np.array([0.0, forces_n.max()]), float(line.coefficients[0])
        traces = (
            Trace("measured", forces_n, 1e6 * (deflections_m - zero_m), "points"),
            Trace("the machine file's", ends_n, 1e6 * ends_n / predicted.value, "predicted"),
        )
        panel = Panel("deflection, µm", traces)
        findings.plots.append(Plot(f"{case}: deflection", "horizontal force, N", (panel,)))


def _stiffness_n_m(machine: Machine) -> dict[None, float]:
    return {None: machine.require_needle().stiffness_n_m}
