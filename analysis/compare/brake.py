"""A stop on a yarn break: stopping time against the time allowed, and peak torques."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.compare import transient
from analysis.compare.channels import edges_s, gauges
from analysis.compare.transient import Curves, Event, Key
from analysis.compare.verdict import check_limit, judge
from analysis.findings import Findings, Reading, TextTable
from analysis.machine.outputs import safe_levels
from analysis.machine.scenario import Replay
from analysis.numbers import shown, with_uncertainty
from analysis.plots import Panel, Plot, Trace
from analysis.runs import Run, Window
from analysis.theory import brake_loads, braking_need

QUANTITIES = ("stopping_time_s", "reaction_delay_s", "peak_torque_nm", "peak_force_n")

_STOPPED_SHARE = 0.01
_STEADY_S = 0.2


def evaluate(runs: Sequence[Run], findings: Findings, replay: Replay | None) -> None:
    stops = []
    for run in runs:
        for window in run.windows("stop"):
            event = transient.recorded_event(run, window, replay)
            line = gauges(run, window, "yarn_break")[0].channel
            break_s = next((time_s for time_s, high in edges_s(line) if high), None)
            if break_s is None:
                findings.warnings.append(f"{event.case}: the yarn_break line never rose")
            else:
                swing_nm = _swing_nm(
                    run, replace(window, start_s=max(0.0, break_s - _STEADY_S), end_s=break_s)
                )
                stops.append((event, *_evaluate_stop(event, break_s, swing_nm, findings)))
    if stops := [stop for stop in stops if stop[0].machine.yarn and stop[0].machine.cylinder]:
        _summarize(stops, findings)


def _swing_nm(run: Run, before: Window) -> float:
    """Theory takes the running as steady. Ringing in any link can add to the peak of any other."""
    swings = [np.ptp(g.channel.values) / 2 - 4 * g.noise for g in gauges(run, before, "torque")]
    return float(np.nanmax([0.0, *swings]))


def _evaluate_stop(
    event: Event, break_s: float, swing_nm: float, findings: Findings
) -> tuple[Reading, Reading]:
    machine, speed_rad_s = event.machine, event.window.speed_rad_s
    speed_m_s = machine.surface_speed_m_s(speed_rad_s) if machine.cylinder else None
    transient.note_method(event, findings)
    measure = partial(_measure, break_s, _STOPPED_SHARE * speed_rad_s)
    curves = transient.predicted_curves(event, machine)
    transient.check_chains(event, curves, findings)
    measured, predicted = measure(event.measured), transient.predict(event, measure)
    bounds_nm = {}
    if event.by_theory:
        bounds_nm = transient.valid_bounds_nm(brake_loads(machine, speed_m_s), predicted)

    key: Key = ("stopping_time_s", None)
    stopping = event.reading(key, "stopping time", "s", measured[key], event.timing, event.speed)
    findings.add(judge(stopping, predicted[key]))
    allowed_s = None
    if speed_m_s and machine.yarn:
        allowed_s = braking_need(machine, speed_m_s).allowed_s
        origin = f"the time allowed by the yarn reserve at {speed_m_s:.3g} m/s"
        findings.checks.append(check_limit(stopping, None, allowed_s, origin))
    for link in event.loads:
        peak = transient.peak_reading(
            event,
            link,
            measured["peak", link],
            swing_nm * (event.loads[link].spec.measures == "torque"),
        )
        findings.add(judge(peak, predicted["peak", link], bounds_nm.get(link)))

    brakes = [output for output, safe_level in safe_levels(machine).items() if safe_level]
    motors = [motor.fed_by for motor in machine.motors]
    acted_s = event.switched_s(True, *brakes) or event.switched_s(False, *motors)
    delay_s = (acted_s or math.nan) - break_s
    reaction = event.reading(
        ("reaction_delay_s", None), "reaction delay", "s", delay_s, event.timing[:1]
    )
    findings.readings.append(reaction)

    moments = {
        "yarn break": break_s,
        "brake on" if brakes else "motor off": acted_s,
        "time allowed": allowed_s and break_s + allowed_s,
    }
    longest_s = max(allowed_s or 0.0, stopping.value or math.inf)
    span_s = (-0.01, min(1.15 * longest_s, event.window.end_s - break_s))
    caption = "The prediction starts from the recorded switching times of motor, clutch and brake."
    findings.plots.append(
        transient.oscillogram(
            event, curves, "the stop", break_s, span_s, bounds_nm, moments.items(), caption
        )
    )
    return stopping, reaction


def _measure(break_s: float, stopped_rad_s: float, curves: Curves) -> dict[Key, float]:
    stopped_s = transient.fallen_s(curves.speed, stopped_rad_s)
    return transient.peaks(curves) | {("stopping_time_s", None): stopped_s - break_s}


def _summarize(stops: list[tuple[Event, Reading, Reading]], findings: Findings) -> None:
    rows, speeds_m_s = [], []
    for event, stopping, reaction in stops:
        need = braking_need(
            event.machine, event.machine.surface_speed_m_s(event.window.speed_rad_s)
        )
        speeds_m_s.append(need.speed_m_s)
        times = (_in_ms(reaction), _in_ms(stopping), shown(1e3 * need.allowed_s, 3))
        rows.append((event.case, shown(need.speed_m_s, 3), *times, shown(1e3 * need.coasting_s, 3)))
    header = ("Case", "Speed, m/s", "Reaction, ms", "Stop, ms", "Allowed, ms", "Coasting, ms")
    caption = (
        "Reaction runs from the yarn-break input to power on the brake, and is part of the stop. "
        "Coasting is how long the machine would run on with no brake and no delay."
    )
    findings.tables.append(TextTable("Stopping times", header, tuple(rows), caption))
    if len(stops) < 2:
        return
    sweep_m_s = np.linspace(0.85 * min(speeds_m_s), 1.15 * max(speeds_m_s), 40)
    allowed_ms = [1e3 * braking_need(stops[0][0].machine, v).allowed_s for v in sweep_m_s]
    stopping_ms = [1e3 * (stopping.value or math.nan) for _, stopping, _ in stops]
    traces = (
        Trace("measured", speeds_m_s, stopping_ms, "points"),
        Trace("time allowed", sweep_m_s, allowed_ms, "bound"),
    )
    panel = Panel("stopping time, ms", traces, from_zero=True)
    findings.plots.append(Plot("Stopping time against speed", "cylinder speed, m/s", (panel,)))


def _in_ms(reading: Reading) -> str:
    return with_uncertainty(1e3 * (reading.value or math.nan), 1e3 * (reading.uncertainty or 0), 1)
