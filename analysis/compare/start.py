"""Start-up loads: peaks, overload factors, run-up time and natural frequencies."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.budget import normal, scaled
from analysis.compare import transient
from analysis.compare.tolerances import propagate
from analysis.compare.transient import Curves, Event, Key
from analysis.compare.verdict import judge
from analysis.findings import Findings, TextTable
from analysis.machine import Machine, train_of
from analysis.machine.scenario import Replay
from analysis.numbers import shown, with_uncertainty
from analysis.runs import Run
from analysis.signals import fit_modes
from analysis.signals.samples import first_crossing_s
from analysis.theory import start_loads
from analysis.theory.modes import damped_frequencies_hz

QUANTITIES = (
    "peak_torque_nm",
    "peak_force_n",
    "running_torque_nm",
    "overload_factor",
    "run_up_time_s",
    "natural_frequency_hz",
)

_RUN_UP_SHARE = 0.95
_FEWEST_PERIODS = 2
# Assumed for any DAQ's crystal.
_TIME_BASE_SHARE = 1e-4


def evaluate(runs: Sequence[Run], findings: Findings, replay: Replay | None) -> None:
    for run in runs:
        for window in run.windows("start"):
            event = transient.recorded_event(run, window, replay)
            _evaluate_start(event, findings)
    _compare_cases(findings)


def _evaluate_start(event: Event, findings: Findings) -> None:
    machine, train = event.machine, train_of(event.machine)
    motor_s = event.switched_s(True, *(motor.fed_by for motor in machine.motors))
    if motor_s is None:
        findings.warnings.append(f"{event.case}: the motor_on line never rose; check its wiring")
        return
    switched_s = [time_s for _, time_s in event.moments() if time_s > motor_s]
    closed = event.by_theory and not switched_s  # a direct start, which has a bound and modes
    began_s = max(motor_s, event.switched_s(True, "clutch") or motor_s)
    transient.note_method(event, findings)
    measure = partial(_measure, began_s)
    curves = transient.predicted_curves(event, event.machine)
    transient.check_chains(event, curves, findings)
    measured, predicted = measure(event.measured), transient.predict(event, measure)
    ideal = start_loads(machine) if closed else None
    bounds_nm = transient.valid_bounds_nm(ideal, predicted) if ideal else {}
    # A carriage's load comes and goes with its stroke, so it has no one running value.
    steady_nm = (
        {}
        if machine.carriage
        else dict(zip(train.link_names, train.running_torque_nm, strict=True))
    )

    for link, gauge in event.loads.items():
        peak = transient.peak_reading(event, link, measured["peak", link])
        findings.add(judge(peak, predicted["peak", link], bounds_nm.get(link)))
        if not steady_nm.get(link):
            continue
        key: Key = ("running_torque_nm", link)
        running_nm = measured[key]
        budget = gauge.mean_budget(transient.final_values(gauge.channel))
        running = event.reading(key, "running torque", "N·m", running_nm, budget, gauge)
        findings.add(judge(running, predicted[key]))
        # The gauge's gain cancels in this ratio, but not its non-linearity, so it counts once.
        key = ("overload_factor", link)
        others = [term for term in running.budget if term.source != "calibration"]
        budget = scaled(
            (*peak.budget, *scaled(others, measured[key])), 1 / (running_nm or math.nan)
        )
        reading = event.reading(key, "overload factor", "", measured[key], budget, gauge)
        bound = bounds_nm[link] / abs(steady_nm[link]) if link in bounds_nm else None
        findings.add(judge(reading, predicted[key], bound))

    key = ("run_up_time_s", None)
    noise_share = 2 * event.speed.noise / event.window.speed_rad_s
    early, late = (_reached_s(event.measured, _RUN_UP_SHARE + s * noise_share) for s in (-1, 1))
    budget = (normal("scatter", late - early), *event.timing)
    reading = event.reading(key, "run-up time", "s", measured[key], budget, event.speed)
    findings.add(judge(reading, predicted[key]))
    if closed and event.loads:
        _compare_frequencies(event, findings)

    moments = event.moments()
    draw = partial(transient.oscillogram, event, curves)
    whole_s = (-0.02, event.window.end_s - motor_s)
    method = "the staged solution" if event.by_theory else "simulated,"
    caption = f"The prediction is {method} with the machine file's damping and delays."
    findings.plots.append(draw("the whole start", motor_s, whole_s, bounds_nm, moments, caption))
    if ideal:
        first_s = (-0.005, min(5 / ideal.modes_hz[0], whole_s[1]))
        caption = "The bound is the mean plus all modal amplitudes, for the undamped machine."
        findings.plots.append(draw("the first swings", motor_s, first_s, bounds_nm, (), caption))


def _measure(began_s: float, curves: Curves) -> dict[Key, float]:
    values = transient.peaks(curves)
    for link, channel in curves.loads.items():
        running_nm = values["running_torque_nm", link] = transient.final_level(channel)
        values["overload_factor", link] = values["peak", link] / abs(running_nm or math.nan)
    values["run_up_time_s", None] = _reached_s(curves, _RUN_UP_SHARE) - began_s
    return values


def _reached_s(curves: Curves, share: float) -> float:
    level = share * transient.final_level(curves.speed)
    time_s = first_crossing_s(curves.speed, level, rising=True) if math.isfinite(level) else None
    return math.nan if time_s is None else time_s


def _compare_frequencies(event: Event, findings: Findings) -> None:
    """Fit the ringing while every mass moves and the motor still gives its starting torque."""
    train = train_of(event.machine)
    knee_rad_s = event.scenario.field_speed_rad_s - train.start_torque_nm / (
        train.slip_slope_nm_s_rad or math.inf
    )
    last_share = min(0.8, 0.9 * knee_rad_s / event.window.speed_rad_s)
    from_s, to_s = _reached_s(event.measured, 0.08), _reached_s(event.measured, last_share)
    channels = [gauge.channel for gauge in event.loads.values()]
    rows = [c.values[(c.times_s() > from_s) & (c.times_s() < to_s)] for c in channels]
    ringing = np.array([row[: min(map(len, rows))] for row in rows])
    found = []
    if ringing.shape[1] > 50 and np.isfinite(ringing).all():
        found = fit_modes(ringing, channels[0].dt_s or math.nan, len(train.link_names))

    def frequencies_hz(machine: Machine) -> dict[int, float]:
        return dict(enumerate(damped_frequencies_hz(train_of(machine)).tolist()))

    predicted = propagate(frequencies_hz, ("mass", "link"), event.machine)
    lowest_hz = _FEWEST_PERIODS / ((to_s - from_s) or math.nan)
    found = [mode for mode in found if mode.frequency_hz > lowest_hz]
    paired = dict(enumerate(found))
    if predicted and (len(found) != len(predicted) or predicted[0].value < lowest_hz):
        paired = {
            min(
                predicted, key=lambda i: abs(math.log(mode.frequency_hz / predicted[i].value))
            ): mode
            for mode in sorted(found, key=lambda mode: mode.amplitude)
        }
    for index, estimate in predicted.items():
        mode, key = paired.get(index), ("natural_frequency_hz", f"mode {index + 1}")
        value, u = (mode.frequency_hz, mode.frequency_u_hz) if mode else (math.nan, math.nan)
        budget = (normal("scatter", u), normal("time base", _TIME_BASE_SHARE * value))
        reading = event.reading(
            key, "natural frequency", "Hz", value, budget, *event.loads.values()
        )
        if estimate.value < lowest_hz:
            short = f"the run-up lasts less than {_FEWEST_PERIODS} periods of this mode"
            reading = replace(reading, value=None, doubts=(*reading.doubts, short))
        findings.add(judge(reading, estimate))


def _compare_cases(findings: Findings) -> None:
    peaks = [r for r in findings.readings if r.key == "peak_torque_nm" and r.value and not r.doubts]
    first = {r.of: r for r in peaks if r.case == peaks[0].case}
    rows = tuple(
        (
            r.of or "",
            r.case,
            with_uncertainty(r.value, r.uncertainty),
            shown((first[r.of].value or 0.0) / (r.value or math.nan), 3),
        )
        for link in first
        for r in peaks
        if r.of == link
    )
    if len(rows) > len(first):
        header = ("Link", "Case", "Peak torque, N·m", "Load reduction")
        caption = f"Load reduction is the peak of {peaks[0].case!r} over the peak of each case."
        findings.tables.append(TextTable("Peak torque by case", header, rows, caption))
