"""The turns of a carriage, and the take-up's torque."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from analysis.compare import transient
from analysis.compare.channels import gauges
from analysis.compare.tolerances import propagate
from analysis.compare.transient import Curves, Key
from analysis.compare.verdict import closed_or_simulated, judge
from analysis.findings import Findings, TextTable, budgeted
from analysis.machine import Machine
from analysis.machine.mechanisms import FABRIC, TAKEUP_LINK
from analysis.machine.scenario import Replay
from analysis.numbers import shown, with_uncertainty
from analysis.runs import Run
from analysis.theory.mechanisms import carriage

TAKEUP_QUANTITIES = ("takeup_torque_nm", "fabric_tension_n")


def evaluate_reversal(runs: Sequence[Run], findings: Findings, replay: Replay | None) -> None:
    """The window holds the start too, so that the prediction has the swing that is left of it."""
    rows = []
    for run in runs:
        for window in run.windows("reversal"):
            event = transient.recorded_event(run, window, replay)
            machine, judged = event.machine, len(findings.comparisons)
            scale = machine.speed_rad_s / window.speed_rad_s
            cycle_s = scale * max(part.cycle_s for part in machine.carriage)
            from_s = window.end_s - cycle_s
            measure = partial(_late_peaks, from_s)
            curves = transient.predicted_curves(event, machine)
            transient.check_chains(event, curves, findings)
            measured, predicted = measure(event.measured), transient.predict(event, measure)
            rigid = propagate(partial(_rigid_pins_n, window.speed_rad_s), ("carriage",), machine)
            for name in rigid.keys() & event.loads.keys():
                reading = transient.peak_reading(event, name, measured["peak", name])
                estimate = closed_or_simulated(rigid[name], predicted["peak", name])
                findings.add(judge(reading, estimate))
                rows.append((reading, rigid[name].value))
            if any(item.method == "simulated" for item in findings.comparisons[judged:]):
                transient.note_method(event, findings)
            caption = "One stroke there and back. The predicted curves are simulated."
            draw = partial(transient.oscillogram, event, curves, "the turns", from_s)
            findings.plots.append(draw((0.0, cycle_s), {}, (), caption))
    first_n = {reading.of: reading.value or math.nan for reading, _ in reversed(rows)}
    cells = tuple(
        (
            *(r.case, r.of or "", with_uncertainty(r.value, r.uncertainty), shown(rigid_n)),
            shown(first_n[r.of] / (r.value or math.nan), 3),
        )
        for r, rigid_n in rows
    )
    header = ("Case", "Carriage", "Peak force, N", "Rigid pin at steady speed, N", "Load reduction")
    caption = "Load reduction is the peak of the first case over the peak of each."
    findings.tables += [TextTable("Pin force by case", header, cells, caption)] * bool(cells)


def _late_peaks(from_s: float, curves: Curves) -> dict[Key, float]:
    late = {name: c.values[c.times_s() >= from_s] for name, c in curves.loads.items()}
    return {("peak", name): float(np.abs(values).max()) for name, values in late.items()}


def _rigid_pins_n(speed_rad_s: float, machine: Machine) -> dict[str, float]:
    return carriage(machine, speed_m_s=machine.surface_speed_m_s(speed_rad_s)).peak_force_n


def evaluate_takeup(runs: Sequence[Run], findings: Findings) -> None:
    kinds = {
        TAKEUP_LINK: ("takeup_torque_nm", None, "take-up torque", "N·m"),
        FABRIC: ("fabric_tension_n", None, "fabric tension", "N"),
    }
    for run in runs:
        for window in run.windows("steady"):
            machine, diameters = run.manifest.machine, gauges(run, window, "diameter")
            diameter_m = machine.require_takeup().present_diameter_m
            if diameters:
                diameter_m = float(diameters[0].channel.values.mean())
            predicted = propagate(partial(_winding, diameter_m), ("takeup",), machine)
            for gauge in (*gauges(run, window, "torque"), *gauges(run, window, "force")):
                if (part := gauge.spec.of or "") in kinds:
                    values = gauge.channel.values
                    doubts = (*gauge.doubts, *(text for g in diameters for text in g.doubts))
                    names, budget = (run.manifest.case, *kinds[part]), gauge.mean_budget(values)
                    reading = budgeted(names, float(values.mean()), budget, doubts)
                    findings.add(judge(reading, predicted[part]))


def _winding(diameter_m: float, machine: Machine) -> dict[str, float]:
    torque_nm = (
        machine.require_takeup().model_copy(update={"diameter_m": diameter_m}).slip_torque_nm
    )
    return {TAKEUP_LINK: torque_nm, FABRIC: 2 * torque_nm / diameter_m}
