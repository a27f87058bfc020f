"""Slowing down with the motor off: resistance and inertia, and the loads in a worm's mesh."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from analysis.budget import Budget, Term, normal, scaled
from analysis.compare import transient
from analysis.compare.tolerances import DRIVE_TABLES, propagate
from analysis.compare.transient import Curves, Event, Key
from analysis.compare.verdict import Estimate, closed_or_simulated, judge
from analysis.errors import InputError
from analysis.findings import Findings
from analysis.machine import Machine, train_of
from analysis.machine.scenario import Replay
from analysis.records import Channel, Floats
from analysis.runs import Run
from analysis.theory.mechanisms import worm

QUANTITIES = ("resistance_nm", "inertia_kg_m2", "deceleration_rad_s2", "stopping_time_s")
WORM_QUANTITIES = ("mesh_torque_nm", "deceleration_rad_s2", "stopping_time_s")

# Shares of the running speed: between the first two it slows evenly, and at the last it stands.
_FROM, _TO, _STOPPED = 0.85, 0.15, 0.01
# The running torque has left the mesh and its gauge by then.
_LETTING_GO_S = 0.001


def evaluate(runs: Sequence[Run], findings: Findings, replay: Replay | None) -> None:
    for event, off_s in _coasts(runs, findings, replay):
        measure = partial(_measure, event, off_s)
        measured, predicted = measure(event.measured), transient.predict(event, measure)
        slowing = _add_motion(event, measured, predicted, findings)
        for link, share in _shares(event).items():
            gauge, key = event.loads[link], ("resistance_nm", link)
            running = gauge.mean_budget(_before(gauge.channel, off_s))
            budget = scaled(running, share)
            reading = event.reading(key, "resistance behind", "N·m", measured[key], budget, gauge)
            findings.add(judge(reading, predicted[key]))
            key, rate = ("inertia_kg_m2", link), measured["deceleration_rad_s2", None] or math.nan
            drop = gauge.budget(measured[key] * rate / share, running[0], from_zero=False)
            budget = scaled((*scaled(drop, share), *scaled(slowing, measured[key])), 1 / rate)
            reading = event.reading(key, "inertia behind", "kg·m²", measured[key], budget, gauge)
            findings.add(judge(reading, predicted[key]))


def evaluate_worm(runs: Sequence[Run], findings: Findings, replay: Replay | None) -> None:
    for event, off_s in _coasts(runs, findings, replay, check_chains=True):
        mesh = next(link.name for link in event.machine.link if link.is_worm)
        measure = partial(_measure_worm, event, off_s, mesh)
        measured, predicted = measure(event.measured), transient.predict(event, measure)
        with suppress(InputError):  # a drive beyond the closed form keeps its simulated prediction
            closed = propagate(partial(_closed_worm, event, mesh), DRIVE_TABLES, event.machine)
            predicted = {key: closed_or_simulated(closed[key], predicted[key]) for key in closed}
        if mesh in event.loads:
            gauge, key = event.loads[mesh], ("mesh_torque_nm", mesh)
            budget = gauge.budget(measured[key], normal("scatter", 4 * gauge.noise))
            reading = event.reading(key, "mesh torque", "N·m", measured[key], budget, gauge)
            findings.add(judge(reading, predicted[key]))
        _add_motion(event, measured, predicted, findings)


def _coasts(
    runs: Sequence[Run], findings: Findings, replay: Replay | None, check_chains: bool = False
) -> Iterator[tuple[Event, float]]:
    """Each event with the time at which its motor went off. Its plot follows its verdicts."""
    for run in runs:
        for window in run.windows("coast"):
            event = transient.recorded_event(run, window, replay)
            off_s = event.switched_s(False, *(motor.fed_by for motor in event.machine.motors))
            if off_s is None:
                findings.warnings.append(f"{event.case}: the motor_on line never fell")
                continue
            curves, judged = (
                transient.predicted_curves(event, event.machine),
                len(findings.comparisons),
            )
            if check_chains:
                transient.check_chains(event, curves, findings)
            yield event, off_s
            if any(item.method == "simulated" for item in findings.comparisons[judged:]):
                transient.note_method(event, findings)
            length_s = window.end_s - off_s
            span_s = (-0.1 * length_s, length_s)
            caption = f"The curves are {'from theory' if event.by_theory else 'simulated'}."
            findings.plots.append(
                transient.oscillogram(
                    event, curves, "slowing down", off_s, span_s, {}, event.moments(), caption
                )
            )


def _add_motion(
    event: Event, measured: dict[Key, float], predicted: dict[Key, Estimate], findings: Findings
) -> Budget:
    """Returns the budget of the deceleration."""
    speed, speed_rad_s = event.speed, event.window.speed_rad_s
    key: Key = ("deceleration_rad_s2", None)
    of_speed = (Term("scatter", speed.noise), speed.calibration_term(speed_rad_s))
    budget = scaled(of_speed, measured[key] / speed_rad_s)
    reading = event.reading(key, "deceleration", "rad/s²", measured[key], budget, speed)
    findings.add(judge(reading, predicted[key]))
    key = ("stopping_time_s", None)
    reading = event.reading(key, "stopping time", "s", measured[key], event.timing, speed)
    findings.add(judge(reading, predicted[key]))
    return budget


def _shares(event: Event) -> dict[str, float]:
    """The speed over the motor's, of each gauged link that carries a steady load."""
    train = train_of(event.machine)
    joints = zip(train.layout.joints, train.running_torque_nm, strict=True)
    steady = (
        {} if event.machine.carriage else {j.link.name: j.down_factor for j, nm in joints if nm}
    )
    return {link: share for link, share in steady.items() if link in event.loads}


def _before(channel: Channel, off_s: float) -> Floats:
    return channel.values[channel.times_s() < off_s]


def _tapered_mean(channel: Channel, from_s: float, to_s: float, slope: bool = False) -> float:
    """The mean of a channel, or of its rate, under a Hann window, which shuts out ringing."""
    phase = (channel.times_s() - from_s) / (to_s - from_s)
    inside = (phase >= 0) & (phase <= 1)
    if inside.sum() < 10:
        return math.nan
    angle = 2 * np.pi * phase[inside]
    weights = -2 * np.pi * np.sin(angle) / (to_s - from_s) if slope else 1 - np.cos(angle)
    values = channel.values[inside] - (channel.values[inside].mean() if slope else 0.0)
    return float(np.trapezoid(weights * values, phase[inside]))


def _measure(event: Event, off_s: float, curves: Curves) -> dict[Key, float]:
    from_s, to_s, rest_s = (
        transient.fallen_s(curves.speed, share * event.window.speed_rad_s)
        for share in (_FROM, _TO, _STOPPED)
    )
    slowing = -_tapered_mean(curves.speed, from_s, to_s, slope=True)
    values: dict[Key, float] = {("deceleration_rad_s2", None): slowing}
    values["stopping_time_s", None] = rest_s - off_s
    for link, share in _shares(event).items():
        running_nm = _tapered_mean(curves.loads[link], event.window.start_s, off_s)
        drop_nm = running_nm - _tapered_mean(curves.loads[link], from_s, to_s)
        values["resistance_nm", link] = share * running_nm
        values["inertia_kg_m2", link] = share * drop_nm / (slowing or math.nan)
    return values


def _measure_worm(event: Event, off_s: float, mesh: str, curves: Curves) -> dict[Key, float]:
    values = _measure(event, off_s, curves)
    values["mesh_torque_nm", mesh] = math.nan
    if channel := curves.loads.get(mesh):
        from_s = off_s + event.machine.motor.delay_s + event.machine.motor.release_s + _LETTING_GO_S
        to_s = transient.fallen_s(curves.speed, _TO * event.window.speed_rad_s)
        inside = channel.values[(channel.times_s() > from_s) & (channel.times_s() < to_s)]
        values["mesh_torque_nm", mesh] = float(np.abs(inside).max()) if len(inside) else math.nan
    return values


def _closed_worm(event: Event, mesh: str, machine: Machine) -> dict[Key, float]:
    there = machine.model_copy(update={"speed_rad_s": event.window.speed_rad_s})
    found = worm(there, braked=event.switched_s(True, "brake") is not None)
    return {
        ("mesh_torque_nm", mesh): found.mesh_torque_nm,
        ("deceleration_rad_s2", None): found.deceleration_rad_s2,
        ("stopping_time_s", None): found.stopping_time_s,
    }
